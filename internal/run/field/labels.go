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
	lastLow   = '.' // the last octet below the usual ones
)

// unusual returns a word with the top bit of each octet that is not usual.
func unusual(word uint64) uint64 {
	low := word &^ topBits
	isHighEnough := low + (0x80-(lastLow+1))*eachOctet
	isDelete := low + eachOctet
	return (^isHighEnough | isDelete | word) & topBits
}

// unusualInTail is unusual for the last n octets of b, which are fewer than a word.
func unusualInTail(b []byte, n int) uint64 {
	if len(b) >= wordSize {
		return unusual(binary.LittleEndian.Uint64(b[len(b)-wordSize:])) >> (8 * uint(wordSize-n))
	}
	var word uint64
	for _, c := range b {
		word = word>>8 | uint64(c)<<56
	}
	return unusual(word) >> (8 * uint(wordSize-n))
}

func countUnusual(b []byte) int {
	// Each octet of sums counts for its own place in the words.
	var sums uint64
	rest := b
	for ; len(rest) >= wordSize; rest = rest[wordSize:] {
		sums += unusual(binary.LittleEndian.Uint64(rest)) >> 7
	}
	sums += unusualInTail(b, len(rest)) >> 7
	return int(sums * eachOctet >> 56)
}

// maxQuickName is the longest name whose count cannot overflow an octet.
const maxQuickName = 255

// isLabel reports whether text may stand between two dots.
func isLabel(text []byte) bool {
	unfit := func(c rune) bool { return c < ' ' || c == '.' || c == 0x7f }
	return len(text) > 0 && len(text) <= maxLabel && utf8.Valid(text) && !bytes.ContainsFunc(text, unfit)
}

// areLabels checks each of the labels in b, whose lengths add up.
func areLabels(b []byte) bool {
	for len(b) > 0 {
		label := b[1 : 1+int(b[0])]
		isPlain := func(c byte) bool { return c > lastLow && c <= '~' || c == '-' }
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
	// In most names only the lengths are unusual, and each is from 1 to lastLow.
	at, count, quick := 0, 0, len(labels) <= maxQuickName
	for ; at < len(labels); count++ {
		size := labels[at]
		if size-1 >= lastLow {
			quick = false
		}
		if at > 0 {
			text[at-1] = '.'
		}
		at += 1 + int(size)
	}
	if quick = quick && countUnusual(labels) == count; at > len(labels) || !quick && !areLabels(labels) {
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
	labels, text := b[start:], b[start+1:]
	last, quick := 0, true
	for at := 0; at < len(text); at += wordSize {
		var found uint64
		if len(text)-at >= wordSize {
			found = unusual(binary.LittleEndian.Uint64(text[at:]))
		} else {
			found = unusualInTail(text, len(text)-at)
		}
		for ; found != 0; found &= found - 1 {
			switch i := at + bits.TrailingZeros64(found)>>3; name[i] {
			case '.':
				if uint(i-last-1) >= maxLabel {
					return b[:start], notLabels(name)
				}
				labels[last], last = byte(i-last), i+1
			case '-':
			default:
				quick = false
			}
		}
	}
	size := len(name) - last
	labels[last] = byte(size)
	if size == 0 || size > maxLabel || !quick && !areLabels(labels) {
		return b[:start], notLabels(name)
	}
	return b, nil
}

func notLabels(name string) *codec.Error {
	return Invalid("%.80q, want labels of 1 to %d printable octets between dots", strings.Clone(name), maxLabel)
}
