package input

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strconv"
)

// row is a line of a dump, split after its offset:
//
//	0010   0a 01 02 03 04 05 06 07  08 09   ..........    Wireshark, hexdump -C, od
//	00000010: 0a01 0203 0405 0607 0809      ..........    xxd, tcpdump
type row struct {
	offset int64
	digits int // of the offset
	colon  bool
	rest   []byte
	// prefixed says that a logger has put something before the offset.
	prefixed bool
}

func splitRow(text []byte) (row, bool) {
	const minDigits, maxDigits = 4, 8
	text = bytes.TrimPrefix(bytes.TrimLeftFunc(text, isSpace), []byte("0x"))
	n := countHexDigits(text)
	if n < minDigits || n > maxDigits {
		return row{}, false
	}
	r := row{digits: n}
	r.offset, _ = strconv.ParseInt(string(text[:n]), 16, 64) // at most eight hex digits
	r.rest, r.colon = bytes.CutPrefix(text[n:], []byte(":"))
	gap, group, _ := nextGroup(r.rest)
	return r, gap > 0 || len(group) == 0
}

// nextGroup returns the next word of text and the number of spaces before it.
func nextGroup(text []byte) (gap int, group, rest []byte) {
	trimmed := bytes.TrimLeftFunc(text, isSpace)
	for _, r := range string(text[:len(text)-len(trimmed)]) {
		if gap++; r == '\t' {
			gap++
		}
	}
	end := bytes.IndexFunc(trimmed, isSpace)
	if end < 0 {
		end = len(trimmed)
	}
	return gap, trimmed[:end], trimmed[end:]
}

// firstRow reports whether a line starts a dump. Plain hex can start with 0000
// too, so an offset must stand out: by a colon, or by being wider than the octets after it.
func firstRow(text []byte) (row, bool) {
	r, ok := splitRow(text)
	if !ok {
		return row{}, false
	}
	gap, group, rest := nextGroup(r.rest)
	if len(group) == 0 || countHexDigits(group) != len(group) {
		return row{}, false
	}
	if r.colon {
		return r, true
	}
	_, second, _ := nextGroup(rest)
	return r, len(group) == 2 && len(second) == 2 && (r.offset == 0 || gap > 1 && r.offset%16 == 0)
}

// dump is the state between the rows of one message.
type dump struct {
	first   row
	width   int // octets in the first row
	next    int64
	last    []byte
	repeats bool // a * stands for more rows like the last
}

func (h *hexReader) beginDump(l line, r row) {
	h.dump = &dump{first: row{digits: r.digits, colon: r.colon, prefixed: r.prefixed}, next: r.offset}
	h.item.dump = true
	h.addRow(l, r)
	h.dump.width = len(h.dump.last)
}

// continueDump reports whether the line belongs to the dump.
func (h *hexReader) continueDump(l line) bool {
	d := h.dump
	switch text := bytes.TrimFunc(l.text, isSpace); {
	case len(text) == 0 || isComment(text):
		return len(d.last) >= d.width
	case string(text) == "*":
		d.repeats = true
		return true
	}
	r, ok := splitRow(l.text)
	if h.IsMessage != nil && (!ok || d.first.prefixed && r.offset != d.next) {
		r, ok = rowBehindPrefix(l.text, d.next, splitRow)
	}
	if !ok || r.offset == 0 || r.digits != d.first.digits || r.colon != d.first.colon {
		return false
	}
	if d.repeats && len(d.last) > 0 && r.offset-d.next <= maxRepeated {
		for ; d.next < r.offset; d.next += int64(len(d.last)) {
			h.add(l, d.last)
		}
	}
	if r.offset != d.next {
		if _, isRow := firstRow(l.text); !isRow && !d.repeats && !hasOctets(r) {
			return false
		}
		h.fail(l, fmt.Errorf("the dump goes on at offset %#x, not %#x: a row is missing or damaged", r.offset, d.next))
		d.next = r.offset
	}
	d.repeats = false
	h.addRow(l, r)
	return true
}

// maxRepeated bounds the octets that one * can stand for.
const maxRepeated = 1 << 20

func hasOctets(r row) bool {
	_, group, _ := nextGroup(r.rest)
	return len(group) == 2 && countHexDigits(group) == 2
}

func (h *hexReader) addRow(l line, r row) {
	data, err := rowOctets(h.dump.last[:0], r.rest)
	h.fail(l, err)
	h.add(l, data)
	h.dump.last = data
	h.dump.next += int64(len(data))
}

// rowOctets appends a row's octets to data, which is empty, and leaves out the
// column of characters at its right, even where that looks like hex.
func rowOctets(data, text []byte) ([]byte, error) {
	const halfRow = 8
	for width := 0; ; {
		gap, group, rest := nextGroup(text)
		if width == 0 {
			width = len(group)
		}
		isHex := len(group) <= width && len(group)%2 == 0 && countHexDigits(group) == len(group)
		switch {
		case len(group) == 0, len(data) > 0 && (gap > 1 || !isHex) && shows(text, data):
			return data, nil
		case isHex:
			data, _ = hex.AppendDecode(data, group) // checked above
			text = rest
		// Characters that differ from the octets are fine: someone has edited the octets.
		case len(data) > 0 && gap > 1 && (gap > 2 || len(data) != halfRow), isComment(group):
			return data, nil
		default:
			return data, fmt.Errorf("%.20q in the dump is not hex", group)
		}
	}
}

// shows reports whether text is data as a dump's last column would show it.
func shows(text, data []byte) bool {
	const widestRow = 256
	if len(data) > widestRow || len(text) > 8*widestRow {
		return false
	}
	var want []byte
	for _, c := range data {
		if c < ' ' || c > '~' {
			c = '.'
		}
		if c != ' ' {
			want = append(want, c)
		}
	}
	got := bytes.ReplaceAll(bytes.Join(bytes.FieldsFunc(text, isSpace), nil), []byte("·"), []byte("."))
	if len(got) == len(want)+2 { // between | and |, or > and <
		got = got[1 : len(got)-1]
	}
	return bytes.Equal(got, want)
}
