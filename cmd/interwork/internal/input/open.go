// Package input reads what people save and paste: gzipped or in an archive, in UTF-8 or
// UTF-16, as octets in their many spellings or as JSON.
package input

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

const (
	bufferSize = 64 << 10
	// maxText bounds one line, one JSON record and one message of several lines.
	maxText = 64 << 20

	byteOrderMark = "\ufeff"
)

// Open buffers r, and decompresses it if it is gzipped.
func Open(r io.Reader) (*bufio.Reader, error) {
	b := bufio.NewReaderSize(r, bufferSize)
	head, err := b.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if string(head) != "\x1f\x8b" {
		return xmlAsUTF8(b)
	}
	unzipped, err := gzip.NewReader(b)
	if err != nil {
		return nil, fmt.Errorf("damaged gzip header: %w", err)
	}
	return xmlAsUTF8(bufio.NewReaderSize(unzipped, bufferSize))
}

// xmlAsUTF8 converts XML that is in UTF-16, so that it is recognised as any other is.
func xmlAsUTF8(r *bufio.Reader) (*bufio.Reader, error) {
	_, _ = r.Peek(1) // an error comes again at the next read
	head, _ := r.Peek(min(r.Buffered(), 4))
	switch string(head) {
	case "\xff\xfe<\x00", "\xfe\xff\x00<", "<\x00?\x00", "\x00<\x00?":
		return asUTF8(r)
	}
	return r, nil
}

// asUTF8 finds the encoding from the first four octets, and refuses what is not text.
func asUTF8(r *bufio.Reader) (*bufio.Reader, error) {
	head, _ := r.Peek(4)
	switch string(head) {
	case "\x28\xb5\x2f\xfd", "\x04\x22\x4d\x18", "\xfd7zX", "BZh9", "7z\xbc\xaf", "Rar!":
		return nil, errors.New("compressed, but not with gzip: unpack it first")
	case "snoo", "GMBU", "XCP\x00", "\x7fver", "TRSN":
		return nil, errors.New("a capture of snoop, Network Monitor, Sniffer or Peek: convert it with editcap -F pcapng")
	case "%PDF", "\x89PNG", "\xd0\xcf\x11\xe0", "{\\rt":
		return nil, errors.New("a document or a picture: save its hex as plain text")
	case "\xff\xfe\x00\x00", "\x00\x00\xfe\xff":
		return nil, errors.New("UTF-32 text: save it as UTF-8 or UTF-16")
	}
	for _, order := range [...]binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		marked := len(head) >= 2 && order.Uint16(head) == 0xfeff
		if marked || len(head) == 4 && isASCIIText(order.Uint16(head)) && isASCIIText(order.Uint16(head[2:])) {
			return bufio.NewReaderSize(&utf16Reader{r: r, order: order}, bufferSize), nil
		}
	}
	if bytes.IndexByte(head, 0) >= 0 {
		return nil, errors.New("binary data that is neither pcap nor pcapng: for a bare message, pipe it through xxd")
	}
	return r, nil
}

func isASCIIText(c uint16) bool { return c >= ' ' && c <= '~' || c == '\t' || c == '\r' || c == '\n' }

// utf16Reader turns UTF-16 into UTF-8. Half a unit or half a pair becomes an
// octet that is not UTF-8 either, so that its line is refused and not altered.
type utf16Reader struct {
	r     *bufio.Reader
	order binary.ByteOrder
}

func (u *utf16Reader) Read(p []byte) (int, error) {
	const invalid = 0xff
	n := 0
	// Stop when the buffer is empty, as more input may be slow to come.
	for n+utf8.UTFMax <= len(p) && (n == 0 || u.r.Buffered() >= 2) {
		b, err := u.r.Peek(2)
		if len(b) == 0 {
			return n, err
		}
		r, size := u.decode(b)
		if r < 0 {
			p[n] = invalid
			n++
		} else {
			n += utf8.EncodeRune(p[n:], r)
		}
		_, _ = u.r.Discard(size) // these octets were just peeked at
	}
	if n == 0 {
		return 0, io.ErrShortBuffer
	}
	return n, nil
}

// decode returns the character that starts with b, or -1, and its size.
func (u *utf16Reader) decode(b []byte) (r rune, size int) {
	if len(b) < 2 {
		return -1, len(b)
	}
	if r = rune(u.order.Uint16(b)); !utf16.IsSurrogate(r) {
		return r, 2
	}
	if b, _ = u.r.Peek(4); len(b) == 4 {
		if r = utf16.DecodeRune(r, rune(u.order.Uint16(b[2:]))); r != utf8.RuneError {
			return r, 4
		}
	}
	return -1, 2
}

// line is a line of text without its ending. Its text is valid until the next is read.
type line struct {
	number  int
	text    []byte
	tooLong bool
}

func errTooLong() error { return fmt.Errorf("longer than the limit of %d MiB", maxText>>20) }

// eachLine calls f for the lines of r, which end in LF, CRLF or CR, until it returns false.
func eachLine(r *bufio.Reader, f func(line) bool) error { return eachLineUntilPause(r, func() {}, f) }

// eachLineUntilPause is eachLine, and calls paused before it waits for the start of a line.
func eachLineUntilPause(r *bufio.Reader, paused func(), f func(line) bool) error {
	r, err := asUTF8(r)
	if err != nil {
		return err
	}
	l := line{number: 1}
	finish := func() bool {
		// Files joined with cat have a mark on later lines too. DOS ends a file with Ctrl-Z.
		text := bytes.TrimSuffix(bytes.TrimPrefix(l.text, []byte(byteOrderMark)), []byte("\x1a"))
		more := f(line{l.number, text, l.tooLong})
		l = line{number: l.number + 1, text: l.text[:0]}
		return more
	}
	for afterCR := false; ; {
		if r.Buffered() == 0 && len(l.text) == 0 {
			paused()
		}
		if _, err := r.Peek(1); err != nil {
			if !errors.Is(err, io.EOF) {
				return fmt.Errorf("line %d: %w", l.number, err)
			}
			if len(l.text) > 0 || l.tooLong {
				finish()
			}
			return nil
		}
		chunk, _ := r.Peek(r.Buffered())
		end := bytes.IndexAny(chunk, "\r\n")
		if end < 0 {
			end = len(chunk)
		}
		if l.tooLong = l.tooLong || len(l.text)+end > maxText; !l.tooLong {
			l.text = append(l.text, chunk[:end]...)
		}
		endsLine := end < len(chunk) && (!afterCR || end > 0 || chunk[0] != '\n')
		afterCR = end < len(chunk) && chunk[end] == '\r'
		_, _ = r.Discard(min(end+1, len(chunk))) // these octets were just peeked at
		if endsLine && !finish() {
			return nil
		}
	}
}

// Item is one message of hex text or one record of JSON text.
type Item struct {
	// Line is where the item starts, counting from 1.
	Line int
	// Data is valid until the function that was given the Item returns.
	Data []byte
	// Err says why the text could not be read, in which case there is no Data.
	Err error

	dump bool
}

// collector gathers an Item that may take several lines.
type collector struct {
	found   func(Item) bool
	stopped bool
	item    Item
	open    bool
}

func (c *collector) begin(l line) {
	c.item, c.open = Item{Line: l.number, Data: c.item.Data[:0]}, true
}

// fail keeps the first error of the item.
func (c *collector) fail(l line, err error) {
	if c.item.Err == nil && err != nil {
		c.item.Err = fmt.Errorf("line %d: %w", l.number, err)
	}
}

func (c *collector) add(l line, data []byte) {
	if len(c.item.Data)+len(data) > maxText {
		c.fail(l, errTooLong())
	}
	if c.item.Err == nil {
		c.item.Data = append(c.item.Data, data...)
	}
}

func (c *collector) end() {
	if item := c.item; c.open && !c.stopped {
		if item.Err != nil {
			item.Data = nil
		}
		c.stopped = !c.found(item)
	}
	c.open = false
}

// refuse makes an item of a line that is wrong as a whole.
func (c *collector) refuse(l line, err error) {
	c.begin(l)
	c.fail(l, err)
	c.end()
}

func isComment(text []byte) bool {
	return bytes.HasPrefix(text, []byte("#")) || bytes.HasPrefix(text, []byte("//"))
}
