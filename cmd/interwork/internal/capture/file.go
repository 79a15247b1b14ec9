package capture

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

const (
	// maxRecord bounds one frame or block, whatever the file's header allows.
	maxRecord = 4 << 20
	// maxInterfaceOctets bounds the interface descriptions of one pcapng section, which are all kept.
	maxInterfaceOctets = 1 << 20

	blockSection        = 0x0a0d0d0a
	blockInterface      = 1
	blockOldPacket      = 2
	blockSimplePacket   = 3
	blockEnhancedPacket = 6
	byteOrderMagic      = 0x1a2b3c4d
)

// Detect reports whether r starts as a pcap, pcapng or XML file does. It consumes nothing.
func Detect(r *bufio.Reader) bool {
	head, _ := r.Peek(4)
	if string(head) == "\n\r\r\n" {
		// These four could be blank lines, but text has no zero octet in the length that follows.
		head, _ = r.Peek(8)
		return len(head) < 8 || head[4] == 0 || head[7] == 0
	}
	return pcapOrder(head) != nil || isXML(r)
}

type frame struct {
	data     []byte
	time     time.Time
	linkType layers.LinkType
	// damaged stands for a frame that is lost, but for its place in the count.
	damaged bool
}

// frameReader returns io.EOF only between frames.
type frameReader interface {
	next() (frame, error)
}

func openFrames(r *bufio.Reader) (frameReader, error) {
	if !Detect(r) {
		return nil, errors.New("neither pcap nor pcapng")
	}
	head, _ := r.Peek(4)
	if order := pcapOrder(head); order != nil {
		return newPcapReader(r, order)
	}
	filter := &blockFilter{r: r}
	ng, err := pcapgo.NewNgReader(filter, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	return pcapngReader{ng, filter}, err
}

type pcapngReader struct {
	*pcapgo.NgReader
	filter *blockFilter
}

func (r pcapngReader) next() (frame, error) {
	data, info, err := r.ZeroCopyReadPacketData()
	if err != nil {
		// pcapgo takes any early end between two blocks for the end of the file.
		return frame{}, cmp.Or(r.filter.err, err)
	}
	linkType, _ := info.AncillaryData[0].(layers.LinkType)
	return frame{data: data, time: info.Timestamp, linkType: linkType, damaged: info.Length == damagedLength}, nil
}

// blockFilter stands between a pcapng stream and pcapgo, which trusts lengths
// and keeps every name record and secret that it meets. It passes on sections,
// interfaces and packets whose lengths add up, and drops all other blocks.
type blockFilter struct {
	r               *bufio.Reader
	order           binary.ByteOrder
	block           []byte
	unread          []byte
	err             error
	interfaceOctets int
	interfaces      uint32 // of the section
	snapLength      uint32 // of the section's first interface
}

func (f *blockFilter) Read(p []byte) (int, error) {
	for len(f.unread) == 0 {
		if f.err != nil {
			return 0, f.err
		}
		f.err = f.nextBlock()
	}
	n := copy(p, f.unread)
	f.unread = f.unread[n:]
	return n, nil
}

func (f *blockFilter) nextBlock() error {
	const framing = 12 // type, length, and the length again
	head, err := f.r.Peek(framing)
	if err != nil {
		if len(head) > 0 {
			return notEOF(err)
		}
		return err
	}
	if binary.BigEndian.Uint32(head) == blockSection {
		f.order, f.interfaceOctets, f.interfaces = binary.LittleEndian, 0, 0
		if binary.BigEndian.Uint32(head[8:]) == byteOrderMagic {
			f.order = binary.BigEndian
		}
	}
	kind, length := f.order.Uint32(head), f.order.Uint32(head[4:])
	if length < framing || length%4 != 0 {
		return fmt.Errorf("a block has the length %d", length)
	}
	fixed, wanted := fixedPart(kind)
	if !wanted {
		_, err := io.CopyN(io.Discard, f.r, int64(length))
		return notEOF(err)
	}
	isPacket := kind == blockOldPacket || kind == blockSimplePacket || kind == blockEnhancedPacket
	if isPacket && f.interfaces > 0 && (length < framing+fixed || length > maxRecord) {
		return f.skipPacket(length)
	}
	if length < framing+fixed || length > maxRecord {
		return fmt.Errorf("a block of type %d has the length %d, outside %d to %d", kind, length, framing+fixed, maxRecord)
	}
	if cap(f.block) < int(length) {
		f.block = make([]byte, length)
	}
	block := f.block[:length]
	if _, err := io.ReadFull(f.r, block); err != nil {
		return notEOF(err)
	}
	if again := f.order.Uint32(block[length-4:]); again != length {
		return fmt.Errorf("a block starts with the length %d and ends with %d", length, again)
	}
	body, err := f.trim(kind, block[8:length-4], fixed)
	if err != nil && isPacket && f.interfaces > 0 {
		f.passOnDamage()
		return nil
	}
	if err != nil {
		return err
	}
	f.unread = block[:framing+len(body)]
	f.order.PutUint32(f.unread[4:], uint32(len(f.unread)))
	f.order.PutUint32(f.unread[8+len(body):], uint32(len(f.unread)))
	return nil
}

// skipPacket passes over a packet block that cannot be held, if it ends where its length says.
func (f *blockFilter) skipPacket(length uint32) error {
	var again [4]byte
	_, err := io.CopyN(io.Discard, f.r, int64(length)-int64(len(again)))
	if err == nil {
		_, err = io.ReadFull(f.r, again[:])
	}
	if err != nil || f.order.Uint32(again[:]) != length {
		return fmt.Errorf("a packet block has the length %d, and does not end there", length)
	}
	f.passOnDamage()
	return nil
}

// damagedLength is the original length that marks the stand-in for a damaged packet.
const damagedLength = 1<<31 - 1

// passOnDamage gives pcapgo an empty packet, so that the later frames keep their numbers.
func (f *blockFilter) passOnDamage() {
	const length, originalLengthAt = 32, 24
	f.unread = make([]byte, length)
	f.order.PutUint32(f.unread, blockEnhancedPacket)
	f.order.PutUint32(f.unread[4:], length)
	f.order.PutUint32(f.unread[originalLengthAt:], damagedLength)
	f.order.PutUint32(f.unread[length-4:], length)
}

// fixedPart returns the size of the fields that every block of a wanted type has.
func fixedPart(kind uint32) (size uint32, wanted bool) {
	switch kind {
	case blockSection:
		return 16, true
	case blockInterface:
		return 8, true
	case blockSimplePacket:
		return 4, true
	case blockOldPacket, blockEnhancedPacket:
		return 20, true
	}
	return 0, false
}

// trim checks the lengths inside a block's body and cuts off the options that are not needed.
func (f *blockFilter) trim(kind uint32, body []byte, fixed uint32) ([]byte, error) {
	var captured uint32
	switch kind {
	case blockSection:
		// Some writers say version 1.2 for the same format, and pcapgo knows only 1.0.
		f.order.PutUint16(body[6:], 0)
	case blockInterface:
		return body, f.checkInterface(body)
	case blockSimplePacket:
		if captured = f.order.Uint32(body); f.snapLength != 0 {
			captured = min(captured, f.snapLength)
		}
		f.order.PutUint32(body, captured)
	default:
		id := f.order.Uint32(body)
		if kind == blockOldPacket {
			id = uint32(f.order.Uint16(body))
		}
		if id >= f.interfaces {
			return nil, fmt.Errorf("a packet names the interface %d", id)
		}
		// The original length is of no use here, and some writers get it wrong.
		captured = f.order.Uint32(body[12:])
		f.order.PutUint32(body[16:], captured)
	}
	if room := uint32(len(body)) - fixed; captured > room {
		return nil, fmt.Errorf("a packet of %d octets is in a block with room for %d", captured, room)
	}
	return body[:fixed+(captured+3)&^3], nil
}

func (f *blockFilter) checkInterface(body []byte) error {
	if f.interfaces++; f.interfaces == 1 {
		f.snapLength = f.order.Uint32(body[4:])
	}
	if f.interfaceOctets += len(body) + 12; f.interfaceOctets > maxInterfaceOctets {
		return fmt.Errorf("a section's interface descriptions exceed %d octets", maxInterfaceOctets)
	}
	// pcapgo sizes its buffer by the snapshot length, which trim has no more need to pass on.
	f.order.PutUint32(body[4:], 0)
	for options := body[8:]; len(options) > 0 && f.order.Uint16(options) != 0; {
		size := 4 + (int(f.order.Uint16(options[2:]))+3)&^3
		if size > len(options) {
			return errors.New("an interface's option runs past its block")
		}
		options = options[size:]
	}
	return nil
}

func notEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
