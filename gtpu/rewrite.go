package gtpu

import "encoding/binary"

func (r *route) keeps(t ExtensionType) bool {
	return t.comprehension() != droppedOnTheWay && (t != ExtensionPDUSessionContainer || r.action() == Relay)
}

// rewrite builds the new header so that it ends where the old one did. The
// packet v is at buf[start]. Nothing is written unless the verdict is Forwarded.
func (r *route) rewrite(buf []byte, start int, v View) ([]byte, Verdict) {
	kept, dropped := 0, false
	for e := range v.Extensions() {
		switch {
		case e.Type.comprehension() == requiredEverywhere && !e.Type.known():
			return nil, UnsupportedExtension
		case r.keeps(e.Type):
			kept += len(e.Content) + 2
		default:
			dropped = true
		}
	}
	if !dropped && r.action() != InsertQFI {
		return r.address(v.b), Forwarded
	}

	chain := kept
	if r.action() == InsertQFI {
		chain += 4
	}
	flags := v.b[0]&^(flagSpare|flagExtension) | bit(chain > 0, flagExtension)
	headerLen := shortHeaderLen
	if flags&optionalFlags != 0 {
		headerLen = longHeaderLen + chain
	}
	newStart, end := start+int(v.headerLen)-headerLen, start+len(v.b)
	if newStart < 0 {
		return nil, NoHeadroom
	}
	if end-newStart-shortHeaderLen > maxLength {
		return nil, TooLong
	}

	t := v.Type()
	sequence, _ := v.SequenceNumber()
	npdu, _ := v.NPDUNumber()
	packet := buf[newStart:end]
	if kept > 0 {
		r.closeUp(v)
		copy(packet[headerLen-1-kept:], v.b[chainStart:chainStart+kept])
	}
	packet[0], packet[1] = flags, byte(t)
	if headerLen > shortHeaderLen {
		binary.BigEndian.PutUint16(packet[8:], sequence)
		packet[10], packet[headerLen-1] = npdu, 0
	}
	if r.action() == InsertQFI {
		binary.BigEndian.PutUint32(packet[chainStart:], uint32(ExtensionPDUSessionContainer)<<24|1<<16|uint32(r.qfi))
	}
	return r.address(packet), Forwarded
}

// closeUp moves the extension headers that are kept to the front of the chain.
// Each moves with its own type octet, so no link needs mending.
func (r *route) closeUp(v View) {
	to := chainStart
	for at := chainStart; at < int(v.headerLen)-1; {
		next := at + 4*int(v.b[at+1])
		if r.keeps(ExtensionType(v.b[at])) {
			to += copy(v.b[to:], v.b[at:next])
		}
		at = next
	}
}

// address sets the Length, which the sender may have overstated, and the TEID.
func (r *route) address(packet []byte) []byte {
	binary.BigEndian.PutUint16(packet[2:], uint16(len(packet)-shortHeaderLen))
	binary.BigEndian.PutUint32(packet[4:], r.peerTEID)
	return packet
}
