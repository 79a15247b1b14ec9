package show

import (
	"encoding"
	"encoding/binary"
	"fmt"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
)

// spelling returns the text of a value that people write in a way of its own.
func (m member) spelling() (string, bool) {
	v := m.value
	if unit := m.rateUnit(); unit != noRate {
		return rate(v.Uint(), unit), true
	}
	switch name := v.Type().Name(); {
	case v.Kind() == reflect.Uint32 && strings.Contains(name+m.field.Name, "TEID"):
		return fmt.Sprintf("0x%08x", v.Uint()), true
	case v.Kind() == reflect.Uint64 && m.field.Name == "SEID":
		return fmt.Sprintf("0x%016x", v.Uint()), true
	case isOctets(v) && (name == "PLMNIdentity" || name == "PLMNidentity"):
		plmn, err := ident.PLMNFromRANOctets([3]byte(v.Bytes()))
		return plmn.String(), err == nil
	case isOctets(v) && name == "PortNumber":
		return strconv.Itoa(int(binary.BigEndian.Uint16(v.Bytes()))), true
	case isOctets(v) && name == "IMSI":
		return digits(v.Bytes())
	case isOctets(v) && (name == "WLANName" || name == "BluetoothName"):
		return plain(string(v.Bytes())), true
	}
	switch value := pointerTo(v).(type) {
	case *time.Time:
		return value.Format(time.RFC3339Nano), true
	case interface {
		Addrs() (ipv4, ipv6 netip.Addr, err error)
	}:
		if ipv4, ipv6, err := value.Addrs(); err == nil {
			return addresses(ipv4, ipv6), true
		}
	case fmt.Stringer:
		return plain(value.String()), true
	case encoding.TextMarshaler:
		if text, ok := marshalled(v, value); ok {
			return text, true
		}
	}
	return bitString(v)
}

// marshalled returns a value's text form, unless that is hex, which octets get elsewhere.
func marshalled(v reflect.Value, value encoding.TextMarshaler) (string, bool) {
	protocol, name, _ := strings.Cut(v.Type().String(), ".")
	switch {
	case v.CanUint() && (protocol == "ngap" || protocol == "s1ap"):
		// The text form of a BIT STRING is aligned to the left, but people read it as a number.
		return fmt.Sprintf("%#x", v.Uint()), true
	case isOctets(v) && name != "MAC":
		return "", false
	}
	text, err := value.MarshalText()
	return plain(string(text)), err == nil
}

func bitString(v reflect.Value) (string, bool) {
	if v.Kind() != reflect.Struct || v.NumField() != 2 || v.Type().Field(1).Name != "Length" {
		return "", false
	}
	if short := reflect.TypeFor[codec.Bits](); v.CanConvert(short) && v.Type().Field(0).Tag == "" {
		bits, _ := reflect.TypeAssert[codec.Bits](v.Convert(short))
		return fmt.Sprintf("%#x (%d bits)", bits.Value, bits.Length), true
	}
	if long := reflect.TypeFor[codec.BitString](); v.CanConvert(long) {
		bits, _ := reflect.TypeAssert[codec.BitString](v.Convert(long))
		return strings.TrimSpace(fmt.Sprintf("%#x (%d bits)", []byte(bits.Bytes), bits.Length)), true
	}
	return "", false
}

func addresses(ipv4, ipv6 netip.Addr) string {
	switch {
	case !ipv6.IsValid():
		return ipv4.String()
	case !ipv4.IsValid():
		return ipv6.String()
	}
	return ipv4.String() + " and " + ipv6.String()
}

// digits reads TBCD: the low half of each octet comes first, and f fills the last.
func digits(b []byte) (string, bool) {
	const hex = "0123456789abcdef"
	var all []byte
	for _, octet := range b {
		all = append(all, hex[octet&0x0f], hex[octet>>4])
	}
	text := strings.TrimSuffix(string(all), "f")
	return text, text != "" && !strings.ContainsAny(text, hex[10:])
}

// unit counts the thousands in what a number counts.
type unit int

const (
	noRate unit = iota - 1
	bits
	kilobits
)

func (m member) rateUnit() unit {
	if !m.value.CanUint() {
		return noRate
	}
	switch m.value.Type().String() {
	case "ngap.BitRate", "s1ap.BitRate", "s1ap.ExtendedBitRate":
		return bits
	case "gtpv2.BitRate":
		return kilobits
	}
	switch m.ownerName() {
	case "gtpv2.AMBR", "gtpv2.BitRates", "pfcp.BitRates":
		return kilobits
	}
	switch m.ownerName() + "." + m.field.Name {
	case "gtpv2.PC5QoSFlow.GFBR", "gtpv2.PC5QoSFlow.MFBR", "pfcp.FlowLoad.DownlinkRate", "pfcp.FlowLoad.UplinkRate",
		"gtpu.UplinkPDUSession.UplinkAvailableBitrate", "gtpu.UplinkPDUSession.DownlinkAvailableBitrate":
		return kilobits
	}
	return noRate
}

// rate uses the largest unit that loses nothing, so a rate reads the same in every protocol.
func rate(n uint64, u unit) string {
	units := [...]string{"bit/s", "kbit/s", "Mbit/s", "Gbit/s"}
	if n == 0 {
		u = bits
	}
	for n != 0 && n%1000 == 0 && int(u) < len(units)-1 {
		n /= 1000
		u++
	}
	return fmt.Sprintf("%d %s", n, units[u])
}

func scalar(v reflect.Value) string {
	switch {
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.Kind() == reflect.Bool:
		return strconv.FormatBool(v.Bool())
	case v.Kind() == reflect.String:
		return plain(v.String())
	}
	return v.Kind().String()
}

// plain quotes text that could act on a terminal, pass for the punctuation round it, or go unseen.
func plain(text string) string {
	needsQuotes := func(r rune) bool {
		return !unicode.IsPrint(r) || r == utf8.RuneError || strings.ContainsRune(`{}[],"\`, r)
	}
	if text == "" || strings.ContainsFunc(text, needsQuotes) || strings.TrimSpace(text) != text {
		return strconv.Quote(text)
	}
	return text
}
