package nsmf

import (
	"encoding"
	"encoding/json"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
)

// A writer builds one JSON object and its parts. Like a reading, it keeps the first fault.
type writer struct {
	members members
	parts   []Part
	fault   *codec.Error
}

func (w *writer) fail(name string, kind codec.Kind, format string, args ...any) {
	if w.fault == nil {
		w.fault = fault.In(fault.New(kind, format, args...), name)
	}
}

func (w *writer) check(name string, err error) {
	if err != nil && w.fault == nil {
		w.fault = fault.In(foreign(err), name)
	}
}

// put adds a member of any type that encoding/json writes.
func put[T any](w *writer, name string, v T) {
	text, err := marshal(v)
	w.check(name, err)
	w.members = append(w.members, member{name, text})
}

// marshal is json.Marshal without a second look at what the package's own types have written.
func marshal(v any) ([]byte, error) {
	switch v := v.(type) {
	case string:
		return appendQuoted(nil, v), nil
	case json.Marshaler:
		return v.MarshalJSON()
	}
	return json.Marshal(v)
}

// putIfSet leaves out a zero, which in these schemas means the same as no member.
func putIfSet[T comparable](w *writer, name string, v T) {
	var zero T
	if v != zero {
		put(w, name, v)
	}
}

// putList leaves out an empty array, which nearly all the schemas forbid.
func putList[T any](w *writer, name string, items []T) {
	if len(items) > 0 {
		put(w, name, items)
	}
}

// numbers keeps encoding/json from writing a slice of octets in base64.
func numbers[T ~uint8](small []T) []int {
	wide := make([]int, len(small))
	for i, n := range small {
		wide[i] = int(n)
	}
	return wide
}

func (w *writer) ebis(name string, set mapping.EBISet) {
	if set.Has(0) {
		w.fail(name, codec.ErrInvalid, "EBI 0: want 1 to %d", maxBearers)
	}
	putList(w, name, numbers(slices.Collect(set.All())))
}

func (w *writer) session(name string, id mapping.SessionID) {
	if id == 0 {
		w.fail(name, codec.ErrMissing, "the PDU session ID is 0")
	}
	put(w, name, int(id))
}

// ie adds a GTPv2 IE, from its first octet, in base64.
func (w *writer) ie(name string, ie encoding.BinaryMarshaler) {
	octets, err := ie.MarshalBinary()
	w.check(name, err)
	put(w, name, octets)
}

func putIEs[T any, P interface {
	*T
	encoding.BinaryMarshaler
}](w *writer, name string, ies []T) {
	all := make([][]byte, len(ies))
	for i := range ies {
		var err error
		all[i], err = P(&ies[i]).MarshalBinary()
		w.check(name, err)
	}
	putList(w, name, all)
}

// part adds a binary part, and the member that refers to it, whose name is its content ID.
func (w *writer) part(name, media string, data []byte) {
	if len(data) == 0 {
		w.fail(name, codec.ErrMissing, "the part is empty")
	}
	if len(data) > maxPart {
		w.fail(name, codec.ErrLimit, "a part of %d octets, want at most %d", len(data), maxPart)
	}
	put(w, name, map[string]string{"contentId": name})
	w.parts = append(w.parts, Part{ContentID: name, ContentType: media, Data: data})
}

// transfer adds the N2 SM information.
func (w *writer) transfer(infoType string, data []byte) {
	w.part("n2SmInfo", mediaNGAP, data)
	put(w, "n2SmInfoType", infoType)
}

// MarshalJSON lets one writer's object be a member of another's.
func (w *writer) MarshalJSON() ([]byte, error) {
	if w.fault != nil {
		return nil, rooted(w.fault, "")
	}
	return w.members.encode(), nil
}

func (w *writer) body(schema string) (Body, error) {
	if w.fault != nil {
		return Body{}, rooted(w.fault, schema)
	}
	return Body{Schema: schema, JSON: w.members.encode(), Parts: w.parts}, nil
}

func (w *writer) request(op Operation) (Request, error) {
	body, err := w.body(op.schemas().request)
	if err != nil {
		return Request{}, err
	}
	return Request{Operation: op, Body: body}, nil
}

// response has no content if there is nothing to say.
func (w *writer) response(op Operation) (Response, error) {
	if len(w.members) == 0 && w.fault == nil {
		return Response{Status: statusNoContent}, nil
	}
	body, err := w.body(op.schemas().response)
	if err != nil {
		return Response{}, err
	}
	if op == CreateSMContext {
		return Response{Status: statusCreated, Body: body}, nil
	}
	return Response{Status: statusOK, Body: body}, nil
}
