package gtpu

import (
	"cmp"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Check is for conformance testers. It returns every fault that Unmarshal would
// report and every departure from TS 29.281 and TS 38.415 that it would forgive,
// in the order of their octets. A conforming packet gives none.
func Check(b []byte) []*codec.Error {
	v, p := scan(b)
	if p != sound && p != cutPayload {
		return []*codec.Error{fault.From(p.describe(b, v))}
	}
	m := newMessage(v.Type()).parts()
	found := report{strict: true}
	m.read(b, v, p, &found)
	checkHeader(v, *m.unknown, p == sound, &found)
	checkExtensions(v, m.header.Extensions, &found)

	for _, e := range found.faults {
		fault.Root(e, protocol, v.Type().goName())
	}
	slices.SortStableFunc(found.faults, func(a, b *codec.Error) int { return cmp.Compare(a.Offset, b.Offset) })
	return found.faults
}

// report gathers the faults of one message, with paths that start inside it.
type report struct {
	strict bool
	faults []*codec.Error
}

// fail records a fault that Unmarshal reports.
func (r *report) fail(e *codec.Error) { r.faults = append(r.faults, e) }

// forgive records a departure that only Check reports.
func (r *report) forgive(path string, offset int, kind codec.Kind, format string, args ...any) {
	if r.strict {
		r.fail(fault.In(fault.At(offset, kind, format, args...), path))
	}
}

// checkHeader holds a header to TS 29.281 5.1. A packet that is not whole has had
// its Length reported already.
func checkHeader(v View, u *Unknown, whole bool, found *report) {
	if u == nil {
		u = new(Unknown)
	}
	t := v.Type()
	if u.SpareBit {
		found.forgive("Header", 0, codec.ErrInvalid, "the spare bit is set")
	}
	if u.NoSequenceNumber {
		found.forgive("Header.SequenceNumber", 0, codec.ErrMissing, "this message has the S flag set")
	}
	if v.has(flagSequence) && (t == MessageTypeEndMarker || t == MessageTypeTunnelStatus) {
		found.forgive("Header.SequenceNumber", 0, codec.ErrInvalid, "this message has the S flag clear")
	}
	if !t.known() {
		found.forgive("Type", 1, codec.ErrUnknown, "%d is not a message of the user plane", uint8(t))
	}
	if whole && u.ExcessLength != 0 {
		found.forgive("Header", 2, codec.ErrInvalid, "Length counts the first %d octets too", shortHeaderLen)
	}
	// The messages that must be numbered are those that belong to no tunnel.
	if t.needsSequenceNumber() && v.TEID() != 0 {
		found.forgive("Header.TEID", 4, codec.ErrInvalid, "0x%08x, where this message has 0", v.TEID())
	}
	if u.UnusedFields != 0 {
		found.forgive("Header", shortHeaderLen, codec.ErrInvalid, "fields whose flag is clear hold %08x, not zeros", u.UnusedFields)
	}
	if len(u.Trailer) > 0 {
		found.forgive("", len(v.b), codec.ErrTrailing, "%d octets follow the end that Length gives", len(u.Trailer))
	}
}

// checkExtensions holds the chain to TS 29.281 5.2. It takes the headers of v as decoded.
func checkExtensions(v View, decoded []Extension, found *report) {
	var seen [256]bool
	sessionQFI, inSession := v.QFI()
	index, at := 0, chainStart
	for raw := range v.Extensions() {
		own := report{strict: true}
		e := &decoded[index]
		e.checkContent(raw, at, &own)

		if seen[raw.Type] && raw.Type.known() {
			own.forgive("", at, codec.ErrRepeated, "a second %v", raw.Type)
		}
		seen[raw.Type] = true
		if set := e.DownlinkPDUSet; set != nil && inSession && set.QFI != sessionQFI {
			own.forgive("DownlinkPDUSet.QFI", at+contentOffset+1, codec.ErrInvalid, "%d, and the PDU Session Container has %d", set.QFI, sessionQFI)
		}

		for _, departure := range own.faults {
			found.fail(inExtension(departure, index))
		}
		index++
		at += contentOffset + len(raw.Content)
	}
}

// checkContent compares a header as received, whose type is at offset at, with
// the way in which its typed field would be sent.
func (e *Extension) checkContent(raw RawExtension, at int, found *report) {
	if e.Unknown == nil {
		return
	}
	if !raw.Type.known() {
		found.forgive("", at, codec.ErrUnknown, "extension header type 0x%02x", uint8(raw.Type))
		return
	}
	at += contentOffset
	typed, cut := typeExtension(raw)
	if cut != nil {
		return // Unmarshal reports it
	}
	if typed.typedFields() == 0 {
		found.forgive("", at, codec.ErrUnknown, "PDU type %d in a %v", raw.Content[0]>>4, raw.Type)
		return
	}
	sent, invalid := typed.append(nil)
	if invalid != nil {
		invalid.Offset = at
		found.fail(invalid)
		return
	}
	sent = sent[contentOffset:]
	for i := range min(len(sent), len(raw.Content)) {
		if raw.Content[i] != sent[i] {
			found.forgive("", at+i, codec.ErrInvalid, "0x%02x in a %v, which is 0x%02x without spare bits, padding and unknown flags", raw.Content[i], raw.Type, sent[i])
			break
		}
	}
	if len(raw.Content) > len(sent) {
		found.forgive("", at+len(sent), codec.ErrTrailing, "%d octets more than the known fields of a %v need", len(raw.Content)-len(sent), raw.Type)
	}
}

// checkIE holds an IE at offset at to TS 29.281 7 and 8. One of type previous came
// before it, and repeated says whether one of its own type has been stored.
func (y *body) checkIE(ie RawIE, at int, previous IEType, repeated bool, found *report) {
	name := ie.Type.String()
	if ie.Type < previous {
		found.forgive(name, at, codec.ErrInvalid, "it follows %v, and IEs are sorted by type", previous)
	}
	// Any signalling message may have any number of these (8.6).
	if ie.Type == IETypePrivateExtension {
		return
	}
	lengthSize, _ := ie.Type.framing()
	valueAt := at + 1 + lengthSize
	switch expected, _ := y.state(ie.Type); {
	case !expected:
		found.forgive(name, at, codec.ErrUnknown, "the message has no such IE")
	case repeated:
		found.forgive(name, at, codec.ErrRepeated, "only the first is read")
	case ie.Type == IETypeRecovery && ie.Value[0] != 0:
		found.forgive(name, valueAt, codec.ErrInvalid, "%d, where the user plane sends 0", ie.Value[0])
	case ie.Type == IETypeTunnelStatusInformation && len(ie.Value) > 0:
		if ie.Value[0]&^statusSPOC != 0 {
			found.forgive(name, valueAt, codec.ErrInvalid, "0x%02x has spare bits set", ie.Value[0])
		}
		checkSize(ie, valueAt, 1, found)
	case ie.Type == IETypeRecoveryTimeStamp:
		checkSize(ie, valueAt, 4, found)
	}
}

func checkSize(ie RawIE, valueAt, size int, found *report) {
	if len(ie.Value) > size {
		found.forgive(ie.Type.String(), valueAt+size, codec.ErrTrailing, "%d octets, of which %d are known", len(ie.Value), size)
	}
}
