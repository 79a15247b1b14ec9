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

// Detect reports whether r starts as a pcap or pcapng file does. It consumes nothing.
func Detect(r *bufio.Reader) bool {
	head, _ := r.Peek(4)
	switch string(head) {
	case "\xa1\xb2\xc3\xd4", "\xd4\xc3\xb2\xa1", "\xa1\xb2\x3c\x4d", "\x4d\x3c\xb2\xa1":
		return true
	case "\n\r\r\n":
		// These four could be blank lines, but text has no zero octet in the length that follows.
		head, _ = r.Peek(8)
		return len(head) < 8 || head[4] == 0 || head[7] == 0
	}
	return false
}

type frame struct {
	data     []byte
	time     time.Time
	linkType layers.LinkType
}

// frameReader returns io.EOF only between frames.
type frameReader interface {
	next() (frame, error)
}

func openFrames(r *bufio.Reader) (frameReader, error) {
	if !Detect(r) {
		return nil, errors.New("neither pcap nor pcapng")
	}
	if head, _ := r.Peek(4); binary.BigEndian.Uint32(head) == blockSection {
		filter := &blockFilter{r: r}
		ng, err := pcapgo.NewNgReader(filter, pcapgo.NgReaderOptions{WantMixedLinkType: true})
		return pcapngReader{ng, filter}, err
	}
	classic, err := pcapgo.NewReader(r)
	if err != nil {
		return nil, err
	}
	classic.SetSnaplen(maxRecord)
	return pcapReader{classic}, nil
}

type pcapReader struct{ *pcapgo.Reader }

func (r pcapReader) next() (frame, error) {
	data, info, err := r.ZeroCopyReadPacketData()
	if errors.Is(err, io.EOF) && info.CaptureLength != 0 {
		err = io.ErrUnexpectedEOF
	}
	return frame{data, info.Timestamp, r.LinkType()}, err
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
	return frame{data, info.Timestamp, linkType}, nil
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
		f.order, f.interfaceOctets = binary.LittleEndian, 0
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
	if err != nil {
		return err
	}
	f.unread = block[:framing+len(body)]
	f.order.PutUint32(f.unread[4:], uint32(len(f.unread)))
	f.order.PutUint32(f.unread[8+len(body):], uint32(len(f.unread)))
	return nil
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
		if f.order.Uint32(body) > maxInterfaceOctets && kind == blockEnhancedPacket {
			return nil, fmt.Errorf("a packet names the interface %d", f.order.Uint32(body))
		}
		captured = f.order.Uint32(body[12:])
	}
	if room := uint32(len(body)) - fixed; captured > room {
		return nil, fmt.Errorf("a packet of %d octets is in a block with room for %d", captured, room)
	}
	return body[:fixed+(captured+3)&^3], nil
}

func (f *blockFilter) checkInterface(body []byte) error {
	if f.interfaceOctets == 0 {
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
