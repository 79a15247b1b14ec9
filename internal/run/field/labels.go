package field

import (
	"bytes"
	"fmt"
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

// isUsual is the quick test for an octet of a label. It passes letters and digits.
func isUsual(c byte) bool { return c-'0' <= 'z'-'0' }

// isLabel reports whether text may stand between two dots.
func isLabel(text []byte) bool {
	unfit := func(c rune) bool { return c < ' ' || c == '.' || c == 0x7f }
	return len(text) > 0 && len(text) <= maxLabel && utf8.Valid(text) && !bytes.ContainsFunc(text, unfit)
}

func isPlainLabel(text []byte) bool {
	for _, c := range text {
		if !isUsual(c) && c != '-' {
			return isLabel(text)
		}
	}
	return len(text) > 0 && len(text) <= maxLabel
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
	for at := 0; at < len(labels); {
		end := at + 1 + int(labels[at])
		if end > len(labels) || !isPlainLabel(labels[at+1:end]) {
			name, err := mendName(b)
			return name, len(b), err
		}
		if at > 0 {
			text[at-1] = '.'
		}
		at = end
	}
	name := freeze(text)
	if a.Strict() && !IsHostName(name) {
		return name, len(labels), Odd("%.80q has more than letters, digits and hyphens", name)
	}
	return name, len(labels), nil
}

// mendName reads a name that is not well-formed labels, if its meaning is plain.
func mendName(b []byte) (string, *codec.Error) {
	b = bytes.TrimRight(b, "\x00")
	name, isFramed := escapeLabels(b)
	problem := "a label holds a dot, or an octet that is not text"
	if !isFramed {
		name, problem = string(b), "dotted text in place of labels"
	}
	name = strings.TrimSuffix(name, ".")
	if _, err := AppendLabels(nil, name); err != nil || name == "" {
		return "", Invalid("%.40x is neither labels nor a dotted name", b)
	}
	return name, Odd("%s", problem)
}

// escapeLabels joins labels with dots, and reports whether their lengths add up.
// It writes an octet that is not printable ASCII as \DDD (RFC 1035 5.1).
func escapeLabels(b []byte) (string, bool) {
	var name []byte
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
	return string(name), true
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
	for at := 0; at <= len(name); {
		end := at
		for end < len(name) && isUsual(name[end]) {
			end++
		}
		valid := end > at && end-at <= maxLabel
		if end < len(name) && name[end] != '.' {
			for end < len(name) && name[end] != '.' {
				end++
			}
			valid = isPlainLabel(labels[at+1 : end+1])
		}
		if !valid {
			return b[:start], Invalid("%.80q, want labels of 1 to %d printable octets between dots", strings.Clone(name), maxLabel)
		}
		labels[at] = byte(end - at)
		at = end + 1
	}
	return b, nil
}
