package nas

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// MediaStream picks one (S)RTP or (S)RTCP stream out of a multiplex (TS 24.501
// figure 9.11.4.13.6). At least one field is set.
type MediaStream struct {
	SSRC        *uint32      `json:"ssrc,omitzero"`
	PayloadType *uint8       `json:"payloadType,omitzero"` // 0 to 127
	MID         codec.Octets `json:"mid,omitempty"`        // the identification tag of RFC 9143
	// MIDExtensionID identifies the RTP header extension that carries the MID.
	// The specification leaves its size open.
	MIDExtensionID codec.Octets `json:"midExtensionID,omitempty"`
	RTCPPacketType *uint8       `json:"rtcpPacketType,omitzero"`
}

// The presence bits of a MediaStream, in the order of its fields.
const (
	hasSSRC = 1 << iota
	hasPayloadType
	hasMID
	hasMIDExtensionID
	hasRTCPPacketType
)

const maxPayloadType = 127

func (m *MediaStream) presence() byte {
	return bitIf(m.SSRC != nil, hasSSRC) | bitIf(m.PayloadType != nil, hasPayloadType) | bitIf(len(m.MID) > 0, hasMID) |
		bitIf(len(m.MIDExtensionID) > 0, hasMIDExtensionID) | bitIf(m.RTCPPacketType != nil, hasRTCPPacketType)
}

func (m *MediaStream) check() *codec.Error {
	if m.presence() == 0 {
		return fault.New(codec.ErrMissing, "no field is set")
	}
	return atMostIfSet("PayloadType", m.PayloadType, maxPayloadType)
}

// isSpare reports an entry that a receiver ignores.
func (m MediaStream) isSpare() bool { return m.PayloadType != nil && *m.PayloadType > maxPayloadType }

func (m *MediaStream) write(w *writer) {
	w.Fail("", m.check())
	w.short(func() {
		w.Uint8(m.presence())
		if m.SSRC != nil {
			w.Uint32(*m.SSRC)
		}
		if m.PayloadType != nil {
			w.Uint8(*m.PayloadType)
		}
		if len(m.MID) > 0 {
			w.short(func() { w.Octets(m.MID) })
		}
		w.Octets(m.MIDExtensionID)
		if m.RTCPPacketType != nil {
			w.Uint8(*m.RTCPPacketType)
		}
	})
}

func (m *MediaStream) read(r *reader) {
	start := r.offset()
	r.short(func() {
		present := r.Uint8("")
		if present&hasSSRC != 0 {
			m.SSRC = new(r.Uint32("SSRC"))
		}
		if present&hasPayloadType != 0 {
			m.PayloadType = new(r.Uint8("PayloadType"))
		}
		if present&hasMID != 0 {
			r.short(func() { m.MID = r.copyRest() })
		}
		if present&hasMIDExtensionID != 0 {
			after := int(bitIf(present&hasRTCPPacketType != 0, 1))
			r.within(max(r.Left()-after, 1), func() { m.MIDExtensionID = r.copyRest() })
		}
		if present&hasRTCPPacketType != 0 {
			m.RTCPPacketType = new(r.Uint8("RTCPPacketType"))
		}
		r.ignoreRest()
	})
	if !m.isSpare() {
		r.failAt(start, m.check())
	}
}

func readMedia(r *reader) (streams []MediaStream) {
	start := r.offset()
	count := r.Uint8("")
	r.failAt(start, countWithin("", int(count), 1, maxShort))
	for range count {
		readItem(r, "", &streams, (*MediaStream).read)
	}
	streams = slices.DeleteFunc(streams, MediaStream.isSpare)
	if len(streams) == 0 { // without its streams the filter would match more
		r.failAt(start, invalid("", "every stream has a spare payload type"))
	}
	return streams
}
