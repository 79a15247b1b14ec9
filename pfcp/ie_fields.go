package pfcp

import (
	"net/netip"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
)

func invalid(format string, args ...any) *codec.Error {
	return fault.New(codec.ErrInvalid, format, args...)
}

func noAddress() *codec.Error { return invalid("neither an IPv4 nor an IPv6 address") }

func needAddress(ipv4, ipv6 netip.Addr) *codec.Error {
	if ipv4.IsValid() || ipv6.IsValid() {
		return nil
	}
	return noAddress()
}

func flaggedButEmpty(field string) *codec.Error {
	return fault.In(invalid("flagged as present, but empty"), field)
}

// mismatch is the fault of a field that is absent although another calls for
// it, or is set although the other leaves it out.
func mismatch(field string, wanted bool, other string) *codec.Error {
	if wanted {
		return fault.In(invalid("not set, but %s calls for it", other), field)
	}
	return fault.In(invalid("set, but %s leaves it out", other), field)
}

// hasSecondOctet resolves the Length of an IE whose sender chooses between
// one octet and two.
func hasSecondOctet(w *tlv.Writer, length uint8, needed bool) bool {
	if length > 2 || length == 1 && needed {
		w.Fail("Length", invalid("the value cannot be sent in %d octets", length))
	}
	return needed || length == 2
}

func getTime(r *tlv.Reader) time.Time {
	if b := r.Bytes(4); b != nil {
		return tlv.Time(b)
	}
	return time.Time{}
}

func putTime(w *tlv.Writer, field string, t time.Time) {
	b, err := tlv.AppendTime(w.B, t)
	w.Take(field, b, err)
}

// putAddress appends an address of either family, with nothing to say which.
func putAddress(w *tlv.Writer, field string, addr netip.Addr) {
	if addr.Is4() {
		w.IPv4(field, addr)
	} else {
		w.IPv6(field, addr)
	}
}

// getLabels reads a domain name that runs to the end of the value.
func getLabels(r *tlv.Reader) string {
	ahead := *r
	name, n, err := tlv.Labels(r.Arena, ahead.Bytes(r.Left()))
	if r.Fail(err); name == "" {
		r.Fail(invalid("empty domain name"))
	}
	r.Bytes(n)
	return name
}

func putLabels(w *tlv.Writer, field, name string) {
	if name == "" {
		w.Fail(field, invalid("empty domain name"))
	}
	b, err := tlv.AppendLabels(w.B, name)
	w.Take(field, b, err)
}

// getList reads count one-octet numbers of that many bits. The result is not nil.
func getList[T ~uint8](r *tlv.Reader, count, bits int) []T {
	octets := r.Bytes(count)
	list := tlv.Make[T](r.Arena, len(octets))
	for i, octet := range octets {
		list[i] = T(octet & (1<<bits - 1))
	}
	return list
}

func putList[T ~uint8](w *tlv.Writer, field string, list []T, bits int) {
	for _, v := range list {
		tlv.Put(w, field, v, bits)
	}
}

func getPLMN(r *tlv.Reader) ident.PLMN {
	var octets [3]byte
	copy(octets[:], r.Bytes(3))
	plmn, err := ident.PLMNFromNASOctets(octets)
	if err != nil {
		r.Fail(fault.In(fault.From(err), "PLMN"))
	}
	return plmn
}

func putPLMN(w *tlv.Writer, field string, plmn ident.PLMN) {
	if !plmn.IsValid() {
		w.Fail(field, invalid("not set"))
	}
	octets := plmn.NASOctets()
	w.B = append(w.B, octets[:]...)
}

// count returns the length of a list, and records a fault if it is too long.
func count(w *tlv.Writer, field string, n, most int) uint8 {
	if n > most {
		w.Fail(field, invalid("%d entries, and at most %d fit", n, most))
	}
	return uint8(n)
}

func atMost[T tlv.Number](field string, v *T, most T) *codec.Error {
	if v != nil && *v > most {
		return fault.In(invalid("%d is above %d", *v, most), field)
	}
	return nil
}

func orZero[T any](p *T) (v T) {
	if p != nil {
		v = *p
	}
	return v
}

func nilIfEmpty[T any](s []T) []T {
	if len(s) == 0 {
		return nil
	}
	return s
}

func percent(v uint8) int {
	if v > 100 {
		return 0
	}
	return int(v)
}
