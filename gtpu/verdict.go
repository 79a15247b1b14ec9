package gtpu

import "strconv"

// Verdict is what a Forwarder made of a packet.
type Verdict uint8

// The verdicts. With all but Forwarded, the packet is left as it came.
const (
	// Forwarded: the packet was rewritten; send it.
	Forwarded Verdict = iota
	// Echo: an Echo Request. An Echo Response is due.
	Echo
	// Signalling: an Echo Response, Error Indication, Supported Extension Headers
	// Notification or Tunnel Status. Unmarshal it if the control plane wants it.
	Signalling
	// UnknownTEID: no rule names the tunnel. An Error Indication is due for a
	// G-PDU whose TEID is not zero.
	UnknownTEID
	// UnknownQFI: the tunnel's rules name other flows.
	UnknownQFI
	// MissingQFI: the tunnel's rules name flows, and the packet has no QFI.
	MissingQFI
	// UnsupportedExtension: an unknown extension header had to be comprehended. A
	// Supported Extension Headers Notification is due for a G-PDU or an Echo Request.
	UnsupportedExtension
	// UnknownType: the message type is not one of the user plane.
	UnknownType
	// Malformed: Parse refuses the packet, and its error says why.
	Malformed
	// NoHeadroom: the header must grow by more than there is room before it.
	NoHeadroom
	// TooLong: with the container, the Length field would overflow.
	TooLong

	verdicts = iota
)

// String returns the name of the constant.
func (v Verdict) String() string {
	if v >= verdicts {
		return "Verdict(" + strconv.Itoa(int(v)) + ")"
	}
	return [verdicts]string{"Forwarded", "Echo", "Signalling", "UnknownTEID", "UnknownQFI", "MissingQFI",
		"UnsupportedExtension", "UnknownType", "Malformed", "NoHeadroom", "TooLong"}[v]
}

// Counters is a snapshot of how many packets got each Verdict.
type Counters struct {
	counts [verdicts]uint64
}

// Count returns the number of packets that got v.
func (c Counters) Count(v Verdict) uint64 {
	if v >= verdicts {
		return 0
	}
	return c.counts[v]
}

// Packets returns the number of packets seen, whatever became of them.
func (c Counters) Packets() uint64 {
	var n uint64
	for _, count := range c.counts {
		n += count
	}
	return n
}

// Drops returns the number of packets with a verdict other than Forwarded, Echo
// and Signalling.
func (c Counters) Drops() uint64 {
	return c.Packets() - c.counts[Forwarded] - c.counts[Echo] - c.counts[Signalling]
}

// Add returns the sums, as for the Forwarders of one Table.
func (c Counters) Add(other Counters) Counters {
	for v, count := range other.counts {
		c.counts[v] += count
	}
	return c
}

// Equal is c == other. It lets go-cmp compare them.
func (c Counters) Equal(other Counters) bool { return c == other }

// String lists the counts that are not zero, as in "Forwarded=12 UnknownTEID=1",
// or is "Forwarded=0".
func (c Counters) String() string {
	text := "Forwarded=" + strconv.FormatUint(c.counts[Forwarded], 10)
	for v := Forwarded + 1; v < verdicts; v++ {
		if c.counts[v] != 0 {
			text += " " + v.String() + "=" + strconv.FormatUint(c.counts[v], 10)
		}
	}
	return text
}
