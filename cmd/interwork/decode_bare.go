package main

import (
	"errors"
	"fmt"

	"github.com/interwork/interwork/cmd/interwork/internal/bare"
	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/cmd/interwork/internal/input"
	"github.com/interwork/interwork/codec"
)

// This file is decode's -t: values that stand outside a message.

func (d *decoder) listTypes() {
	for _, t := range bare.All() {
		if t.IsOf(string(d.chosen)) && !t.IsMessage() {
			d.print(t.String() + "\n")
		}
	}
}

// isBare reports whether octets are a whole value of the type, perhaps from a later release.
func (d *decoder) isBare(b []byte) bool {
	v, err := d.bare.Read(b)
	return err == nil || v != nil && errors.Is(err, codec.ErrUnknown) && !errors.Is(err, codec.ErrTrailing) && !errors.Is(err, codec.ErrMissing)
}

func (d *decoder) bareRecord(item input.Item) record {
	r := record{Protocol: capture.Protocol(d.bare.Protocol), Type: d.bare.Name}
	if m, ok := d.bare.New().(codec.Message); ok {
		r.Message, r.Type = m.MessageName(), ""
	}
	if item.Err != nil {
		r.Error = item.Err.Error()
		return r
	}
	var err error
	if r.Value, err = d.bare.Read(item.Data); err == nil {
		return r
	}
	r.Error = err.Error()
	if read, fit := recognise(d.printed.readAs, allProtocols(), item.Data); fit == exact && read.messages[0].message != nil {
		r.Error += fmt.Sprintf("; these octets are a whole %s: leave out -t", read.messages[0].message.MessageName())
	} else if advice := adviseType("", item.Data); advice != "" {
		r.Error += "; " + advice
	}
	return r
}

// adviseType says which -t would read some octets, or gives "" if none would.
func adviseType(protocol capture.Protocol, b []byte) string {
	const most = 4
	fitting := bare.Fitting(string(protocol), b)
	if len(fitting) == 0 {
		return ""
	}
	return "these octets read as a bare value with -t " + bare.List(fitting[:min(len(fitting), most)])
}
