package gtpv2_test

import (
	"bytes"
	"encoding"
	"errors"
	"net/netip"
	"reflect"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

// TS 29.502 carries each of these from octet 1 of its figure in TS 29.274.
func TestValuesAlone(t *testing.T) {
	for octets, value := range map[string]encoding.BinaryMarshaler{
		"57 0009 00 87 00000301 c0000201": gtpv2.FTEID{InterfaceType: gtpv2.InterfaceS5S8PGWControl, TEID: 0x301, IPv4: netip.MustParseAddr("192.0.2.1")},
		"88 0006 00 03706777 0161":        gtpv2.FQDN("pgw.a"),
		"50 0016 00 48 01 0000000001 0000000002 0000000003 0000000004": gtpv2.BearerQoS{
			ARP: gtpv2.ARP{PriorityLevel: 2, Preemptable: true}, QCI: 1,
			MBR: gtpv2.BitRates{Uplink: 1, Downlink: 2}, GBR: gtpv2.BitRates{Uplink: 3, Downlink: 4},
		},
		"c9 001d 00 05 00 05 00000000 00000000 0000000000000000 0000000000000000 01 aa": gtpv2.SecondaryRATUsageDataReport{IRPGW: true, EBI: 5, Transfer: codec.Octets{0xaa}},
	} {
		want := tlvtest.Hex(octets)
		if got, err := value.MarshalBinary(); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%T: %x, %v; want %x", value, got, err, want)
		}
		pointer := reflect.New(reflect.TypeOf(value))
		decode := pointer.Interface().(encoding.BinaryUnmarshaler).UnmarshalBinary
		want[3] = 2 // any instance will do
		if err := decode(want); err != nil || !reflect.DeepEqual(pointer.Elem().Interface(), value) {
			t.Errorf("decoded %v, %v; want %v", pointer.Elem(), err, value)
		}
		for kind, b := range map[codec.Kind][]byte{
			codec.ErrTruncated:    want[:len(want)-1],
			codec.ErrTrailing:     append(bytes.Clone(want), 0),
			codec.ErrWrongMessage: tlvtest.Hex("49 0001 00 05"),
		} {
			if err := decode(b); !errors.Is(err, kind) || !pointer.Elem().IsZero() {
				t.Errorf("%T of %x: %v, %v; want %v", value, b, pointer.Elem(), err, kind)
			}
		}
	}
}

func TestValuesAloneAreChecked(t *testing.T) {
	for want, value := range map[string]encoding.BinaryAppender{
		"gtpv2: FTEID: missing: no address":            gtpv2.FTEID{TEID: 1},
		"gtpv2: BearerQoS: invalid: QCI 0 is reserved": gtpv2.BearerQoS{},
	} {
		if b, err := value.AppendBinary([]byte{1}); err == nil || err.Error() != want || len(b) != 1 {
			t.Errorf("got %x, %v; want %s", b, err, want)
		}
	}
	if err := new(gtpv2.FTEID).UnmarshalBinary(tlvtest.Hex("57 0002 00 8700")); !errors.Is(err, codec.ErrTruncated) {
		t.Errorf("a short value: %v", err)
	}
}
