package main

import (
	"slices"

	"github.com/interwork/interwork/internal/gen/tlvgen/model"
)

// shown is a type that fmt prints through package show.
type shown struct {
	Name string
	// Logs is set if the type must also hide keys from slog's JSON handler. The others go
	// without LogValue, as slog reports a nil pointer to a LogValuer as a panic.
	Logs bool
}

// Shown returns the messages, the grouped IEs, and the types that keep octets which were not read.
func (p *pkg) Shown() []shown {
	var all []shown
	for _, t := range p.tables {
		all = append(all, shown{t.Name, t.IsMessage || slices.ContainsFunc(t.Table.Rows, holdsKey)})
	}
	for _, name := range []string{"UnknownMessage", "Unknown", "UnknownIE", "Extension", "Original", "RawIE"} {
		all = append(all, shown{name, true})
	}
	return all
}

// secretValues are the IEs in groups that are a key or a password, or may quote one.
var secretValues = []string{"L2TPUserAuthentication", "TunnelPassword", "HMACKeySTAMP", "KeyIDAndSharedSecret", "OffendingIEInformation"}

func holdsKey(r *model.Row) bool {
	if r.Group != nil {
		return slices.ContainsFunc(r.Group.Rows, holdsKey)
	}
	return slices.Contains(secretValues, r.Value.Name)
}
