package field

import (
	"encoding/hex"
	"strings"
	"unicode/utf8"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
)

// TBCD has two decimal digits in an octet, and a filler after an odd count:
//
//	| digit 2 | digit 1 |  | filler | digit 3 |
const tbcdFiller = 0xf

// unpadded returns digits without the whole octets of fillers with which some
// peers fill them to a fixed size, as GTPv1 did. It forgives those.
func unpadded(b []byte) ([]byte, *codec.Error) {
	const twoFillers = tbcdFiller<<4 | tbcdFiller
	n := len(b)
	for n > 0 && b[n-1] == twoFillers {
		n--
	}
	if n == len(b) {
		return b, nil
	}
	return b[:n], Odd("fillers after the last digit's octet")
}

// Digits reads decimal digits in TBCD.
func Digits(a Arena, b []byte) (string, *codec.Error) {
	b, odd := unpadded(b)
	text := Make[byte](a, 2*len(b))
	for i, octet := range b {
		low, high := octet&0xf, octet>>4
		if low > 9 || high > 9 {
			if low > 9 || high != tbcdFiller || i != len(b)-1 {
				return "", Invalid("octet %#02x is not two decimal digits", octet)
			}
			text[2*i] = '0' + low
			return freeze(text[:2*i+1]), odd
		}
		text[2*i+1], text[2*i] = '0'+high, '0'+low
	}
	return freeze(text), odd
}

// AppendDigits writes decimal digits in TBCD.
func AppendDigits(b []byte, digits string) ([]byte, *codec.Error) {
	start, highest := len(b), uint8(0)
	i := 1
	for ; i < len(digits); i += 2 {
		low, high := digits[i-1]-'0', digits[i]-'0'
		highest = max(highest, low, high)
		b = append(b, high<<4|low)
	}
	if i == len(digits) {
		low := digits[i-1] - '0'
		highest = max(highest, low)
		b = append(b, tbcdFiller<<4|low)
	}
	if highest > 9 {
		return b[:start], Invalid("%.80q, want decimal digits", strings.Clone(digits))
	}
	return b, nil
}

// IMSI reads an IMSI in TBCD.
func IMSI(b []byte) (ident.IMSI, *codec.Error) {
	b, odd := unpadded(b)
	imsi, err := ident.IMSIFromTBCD(b)
	if err != nil {
		return ident.IMSI{}, Invalid("%s", fault.From(err).Detail)
	}
	return imsi, odd
}

// CheckText refuses what is not UTF-8, which JSON could not carry.
func CheckText(text string) *codec.Error {
	if !utf8.ValidString(text) {
		return Invalid("%.80q is not UTF-8", strings.Clone(text))
	}
	return nil
}

// UnmarshalArray fills array from hex text of just that size.
func UnmarshalArray(array, text []byte) error {
	if len(text) != hex.EncodedLen(len(array)) {
		return Invalid("%d hex digits, want %d", len(text), hex.EncodedLen(len(array)))
	}
	if _, err := hex.Decode(array, text); err != nil {
		return Invalid("not hex: %v", err)
	}
	return nil
}
