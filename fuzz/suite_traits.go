package fuzz

import (
	"fmt"
	"math/bits"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/pfcp"
)

// traits is a set of what values have that a parser could get wrong: each bit
// of each number, the lengths of strings, what is present, and so on. Of many
// random values the suite keeps those that add to the set.
type traits map[string]bool

// add records those of v, and returns how many were new.
func (t traits) add(v reflect.Value) int {
	before := len(t)
	t.walk("", v)
	return len(t) - before
}

func (t traits) walk(path string, v reflect.Value) {
	has := func(trait string) { t[path+" "+trait] = true }
	if trait, ok := traitOfOpaque(v); ok {
		has(trait)
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			has("absent")
		} else {
			t.walk(path, v.Elem())
		}
	case reflect.Struct:
		for _, i := range guessable(v.Type()) {
			t.walk(path+"."+v.Type().Field(i).Name, v.Field(i))
		}
	case reflect.Slice, reflect.String:
		has("length " + lengthClass(v))
		for i := 0; v.Kind() == reflect.Slice && !isOctets(v.Type()) && i < v.Len(); i++ {
			t.walk(path+"[]", v.Index(i))
		}
	case reflect.Array:
		has("zero " + strconv.FormatBool(v.IsZero()))
	case reflect.Bool:
		has(strconv.FormatBool(v.Bool()))
	default:
		t.number(path, v)
	}
}

func (t traits) number(path string, v reflect.Value) {
	n := uint64(0)
	if v.CanInt() {
		n = uint64(v.Int())
	} else if v.CanUint() {
		n = v.Uint()
	}
	if _, isNamed := v.Interface().(fmt.Stringer); isNamed && n < 8 || n == 0 {
		t[path+" is "+strconv.FormatUint(n, 10)] = true
	}
	for rest := n; rest != 0; rest &= rest - 1 {
		t[path+" bit "+strconv.Itoa(bits.TrailingZeros64(rest))] = true
	}
}

// traitOfOpaque returns the trait of a type whose fields reflection cannot read.
func traitOfOpaque(v reflect.Value) (trait string, ok bool) {
	switch x := v.Interface().(type) {
	case ident.PLMN:
		// The number of digits, and whether the MNC begins with a zero that is easily lost.
		_, mnc, _ := strings.Cut(x.String(), "-")
		return fmt.Sprint(len(mnc), strings.HasPrefix(mnc, "0"), strings.Trim(mnc, "09") == ""), true
	case ident.IMSI:
		return strconv.Itoa(len(x.String())), true
	case pfcp.NetworkInstance:
		// Text, labels or neither.
		return fmt.Sprint(x.Name() == string(x), strings.HasSuffix(x.Name(), ".example"), len(x) > 64), true
	case time.Time:
		// After NTP's seconds wrap, and after Unix's overflow.
		return fmt.Sprint(x.IsZero(), x.Year() > 2036, x.Year() > 2038), true
	case netip.Addr:
		return strconv.Itoa(x.BitLen()), true
	case netip.AddrPort:
		return strconv.Itoa(x.Addr().BitLen()), true
	case netip.Prefix:
		return fmt.Sprint(x.Addr().BitLen(), x.Bits()/64), true
	}
	return "", false
}

func isOctets(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8
}

func lengthClass(v reflect.Value) string {
	const longestNumber = 16
	switch n := v.Len(); {
	case v.Kind() == reflect.String && n <= longestNumber:
		return "parity " + strconv.Itoa(n%2)
	case n <= 2:
		return strconv.Itoa(n)
	case n < 128:
		return "short " + strconv.FormatBool(n < 8)
	case n < 256:
		return "top bit"
	}
	return "two octets"
}
