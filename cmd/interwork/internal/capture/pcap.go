package capture

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gopacket/gopacket/layers"
)

// The magic numbers of classic pcap.
const (
	magicMicroseconds = 0xa1b2c3d4
	magicNanoseconds  = 0xa1b23c4d
	magicModified     = 0xa1b2cd34 // with eight more octets before each frame, as some routers write
)

// pcapOrder returns the byte order of a classic pcap file, or nil for any other file.
func pcapOrder(head []byte) binary.ByteOrder {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(head) < 4 {
			break
		}
		switch order.Uint32(head) {
		case magicMicroseconds, magicNanoseconds, magicModified:
			return order
		}
	}
	return nil
}

// pcapReader reads classic pcap. pcapgo would give the file up at a frame whose original
// length is less than what was captured of it, which some writers get wrong.
type pcapReader struct {
	r        *bufio.Reader
	order    binary.ByteOrder
	tick     time.Duration
	linkType layers.LinkType
	header   []byte
	data     []byte
}

func newPcapReader(r *bufio.Reader, order binary.ByteOrder) (*pcapReader, error) {
	const recordHeader, modifiedRecordHeader = 16, 24
	var header [24]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return nil, err
	}
	p := &pcapReader{r: r, order: order, tick: time.Microsecond, header: make([]byte, recordHeader)}
	p.linkType = layers.LinkType(uint16(order.Uint32(header[20:]))) // the high bits tell of a frame check sequence
	switch order.Uint32(header[:]) {
	case magicNanoseconds:
		p.tick = time.Nanosecond
	case magicModified:
		p.header = make([]byte, modifiedRecordHeader)
	}
	return p, nil
}

func (p *pcapReader) next() (frame, error) {
	if _, err := io.ReadFull(p.r, p.header); err != nil {
		return frame{}, err
	}
	seconds, ticks, captured := p.order.Uint32(p.header), p.order.Uint32(p.header[4:]), p.order.Uint32(p.header[8:])
	if captured > maxRecord {
		return p.skip(captured)
	}
	if cap(p.data) < int(captured) {
		p.data = make([]byte, captured)
	}
	data := p.data[:captured]
	if _, err := io.ReadFull(p.r, data); err != nil {
		return frame{}, notEOF(err)
	}
	when := time.Unix(int64(seconds), int64(time.Duration(ticks)*p.tick)).UTC()
	return frame{data: data, time: when, linkType: p.linkType}, nil
}

// skip passes over a frame that is too long to hold.
func (p *pcapReader) skip(captured uint32) (frame, error) {
	_, err := io.CopyN(io.Discard, p.r, int64(captured))
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("its length is %d, which is more than the file has", captured)
	}
	return frame{damaged: true}, err
}
