package field

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"strings"
	"unicode/utf8"

	"github.com/interwork/interwork/codec"
)

// A domain name travels as labels, each after an octet with its length (RFC 1035 3.1):
//
//	| 3 | i m s | 4 | g p r s |     is "ims.gprs"
//
// A label may hold any text but a dot or a control character, as the names of
// deployed nodes do. Only a strict check asks for those of a host name.
const maxLabel = 63

// Names are checked eight octets at a time. An octet is usual if it is from '/'
// to '~', as letters and digits are, and then it may stand in a label. Adding
// 0x80-n to a seven-bit number carries into the top bit just if it is n or more:
//
//	octet          | top | low seven bits |
//	low + 0x80-'/' | set from '/' on
//	low + 1        | set for DEL
const (
	eachOctet = 0x0101010101010101
	topBits   = 0x80 * eachOctet
)

// unusual returns a word with the top bit of each octet that is not usual.
func unusual(word uint64) uint64 {
	low := word &^ topBits
	isHighEnough := low + (0x80-'/')*eachOctet
	isDelete := low + eachOctet
	return (^isHighEnough | isDelete | word) & topBits
}

// unusualFrom is unusual for the word at b[at], or for as much of it as there is. b has at least one word.
func unusualFrom(b []byte, at int) uint64 {
	// The last word of b overlaps the one before it, and the overlap is shifted out.
	from := min(at, len(b)-wordSize)
	return unusual(binary.LittleEndian.Uint64(b[from:from+wordSize])) >> (8 * (at - from) & 63)
}

// countUnusual takes at least one word.
func countUnusual(b []byte) int {
	// Each octet of sums counts for its own place in the words.
	var sums uint64
	at := 0
	for ; at < len(b)-wordSize; at += wordSize {
		sums += unusual(binary.LittleEndian.Uint64(b[at:])) >> 7
	}
	sums += unusualFrom(b, at) >> 7
	return int(sums * eachOctet >> 56)
}

const (
	// maxQuickName is the longest name whose count cannot overflow an octet.
	maxQuickName = 255
	// quickLabel is a power of two below '/', so any length up to it is unusual.
	quickLabel = 32
)

// isLabel reports whether text may stand between two dots.
func isLabel(text []byte) bool {
	unfit := func(c rune) bool { return c < ' ' || c == '.' || c == 0x7f }
	return len(text) > 0 && len(text) <= maxLabel && utf8.Valid(text) && !bytes.ContainsFunc(text, unfit)
}

// areLabels checks each of the labels in b, whose lengths add up.
func areLabels(b []byte) bool {
	for len(b) > 0 {
		label := b[1 : 1+int(b[0])]
		isPlain := func(c byte) bool { return c >= '/' && c <= '~' || c == '-' }
		plain := 0
		for plain < len(label) && isPlain(label[plain]) {
			plain++
		}
		if (plain < len(label) || plain == 0 || plain > maxLabel) && !isLabel(label) {
			return false
		}
		b = b[1+len(label):]
	}
	return true
}

// IsHostName reports whether a dotted name has only the characters of
// TS 23.003 9.1, or is the wildcard "*".
func IsHostName(name string) bool {
	const allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-."
	return name == "*" || strings.Trim(name, allowed) == ""
}

// Labels reads labels as dotted text, and says how many octets they took. It
// stops before a final zero octet. It forgives a name that came as dotted text,
// and octets that no label may hold.
func Labels(a Arena, b []byte) (string, int, *codec.Error) {
	labels := b
	if len(b) > 0 && b[len(b)-1] == 0 {
		labels = b[:len(b)-1]
	}
	if len(labels) == 0 {
		return "", 0, nil
	}
	// The text is the labels without their first length, and with a dot for each other.
	text := Make[byte](a, len(labels)-1)
	copy(text, labels[1:])
	at, count := 1+uint(labels[0]), 1
	// spread is below quickLabel if every length is from 1 to quickLabel.
	spread := labels[0] - 1
	for ; at-1 < uint(len(text)); count++ {
		size := text[at-1]
		text[at-1] = '.'
		spread |= size - 1
		at += 1 + uint(size)
	}
	// In most names only the lengths are unusual.
	isPlain := spread < quickLabel && len(labels) >= wordSize && len(labels) <= maxQuickName && countUnusual(labels) == count
	if at > uint(len(labels)) || !isPlain && !areLabels(labels) {
		name, err := mendName(a, b)
		return name, len(b), err
	}
	name := freeze(text)
	if a.Strict() && !IsHostName(name) {
		return name, len(labels), Odd("%.80q has more than letters, digits and hyphens", name)
	}
	return name, len(labels), nil
}

// mendName reads a name that is not well-formed labels, if its meaning is plain.
// Some peers send every name so, and it takes no memory but the arena's.
func mendName(a Arena, b []byte) (string, *codec.Error) {
	b = bytes.TrimRight(b, "\x00")
	name, isFramed := escapeLabels(a, b)
	problem := "a label holds a dot, or an octet that is not text"
	if !isFramed {
		name, problem = a.String(b), "dotted text in place of labels"
	}
	name = strings.TrimSuffix(name, ".")
	if _, err := AppendLabels(Make[byte](a, len(name)+1)[:0], name); err != nil || name == "" {
		return "", Invalid("%.40x is neither labels nor a dotted name", b)
	}
	return name, Copy(a, codec.Error{Offset: -1, Kind: ErrOdd, Detail: problem})
}

// escapeLabels joins labels with dots, and reports whether their lengths add up.
// It writes an octet that is not printable ASCII as \DDD (RFC 1035 5.1).
func escapeLabels(a Arena, b []byte) (string, bool) {
	name := Make[byte](a, len(b))[:0]
	for len(b) > 0 {
		size := int(b[0])
		if size == 0 || size > maxLabel || size >= len(b) {
			return "", false
		}
		for _, c := range b[1 : 1+size] {
			if c < ' ' || c > '~' {
				name = fmt.Appendf(name, `\%03d`, c)
			} else {
				name = append(name, c)
			}
		}
		if b = b[1+size:]; len(b) > 0 {
			name = append(name, '.')
		}
	}
	return freeze(name), true
}

// AppendLabels writes dotted text as labels, with no final zero octet.
func AppendLabels(b []byte, name string) ([]byte, *codec.Error) {
	if name == "" {
		return b, nil
	}
	start := len(b)
	b = append(append(b, 0), name...)
	// Each dot, and the octet before the name, becomes the length of the label after it.
	labels := b[start:]
	var spread int
	var isPlain bool
	if len(name) >= wordSize {
		spread, isPlain = measureByWords(labels)
	} else {
		spread = measure(labels)
	}
	if uint(spread) > maxLabel || !isPlain && !areLabels(labels) {
		return b[:start], notLabels(name)
	}
	return b, nil
}

// measure fills in the lengths of the labels in b. It returns a number that is
// from 0 to maxLabel just if each length is from 1 to maxLabel.
func measure(b []byte) (spread int) {
	size := 0
	for i := len(b) - 1; i >= 0; i-- {
		if i > 0 && b[i] != '.' {
			size++
			continue
		}
		b[i] = byte(size)
		spread |= size | (size - 1)
		size = 0
	}
	return spread
}

// measureByWords is measure for a name of at least one word. It also reports
// whether the labels have only usual octets and hyphens.
func measureByWords(b []byte) (spread int, isPlain bool) {
	// last is the place of the length that is to be filled in next.
	last, isPlain := 0, true
	for at := 1; at < len(b); at += wordSize {
		for found := unusualFrom(b, at); found != 0; found &= found - 1 {
			i := at + bits.TrailingZeros64(found)>>3
			if b[i] != '.' {
				isPlain = isPlain && b[i] == '-'
				continue
			}
			size := i - last - 1
			b[last] = byte(size)
			spread |= size | (size - 1)
			last = i
		}
	}
	size := len(b) - last - 1
	b[last] = byte(size)
	return spread | size | (size - 1), isPlain
}

func notLabels(name string) *codec.Error {
	return Invalid("%.80q, want labels of 1 to %d printable octets between dots", strings.Clone(name), maxLabel)
}
