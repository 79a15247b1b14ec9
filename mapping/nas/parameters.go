package nas

import (
	"slices"

	"github.com/interwork/interwork/codec"
)

// Parameter is an entry of a parameter list that has no field of its own.
type Parameter struct {
	ID       uint8        `json:"id"`
	Contents codec.Octets `json:"contents,omitempty"`
}

func (p *Parameter) write(w *writer) {
	w.Uint8(p.ID)
	w.short(func() { w.Octets(p.Contents) })
}

func (p *Parameter) read(r *reader) {
	p.ID = r.Uint8("")
	r.short(func() { p.Contents = r.copyRest() })
}

// parameterList writes the entries of a list and counts them.
type parameterList struct {
	*writer
	count int
}

func (l *parameterList) add(field string, id uint8, write func()) {
	l.count++
	l.in(field, func() {
		l.Uint8(id)
		l.short(write)
	})
}

// addUnknown writes parameters, none of which may be in 1 to lastKnown.
func (l *parameterList) addUnknown(parameters []Parameter, lastKnown uint8) {
	if i := slices.IndexFunc(parameters, func(p Parameter) bool { return p.ID >= 1 && p.ID <= lastKnown }); i >= 0 {
		l.Fail("", invalid("Unknown", "parameter %d has a field of its own", parameters[i].ID))
	}
	l.count += len(parameters)
	writeItems(l.writer, "Unknown", parameters, (*Parameter).write)
}
