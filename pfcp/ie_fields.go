package pfcp

import (
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// The fields and checks that several of PFCP's IEs have, beyond those of package field.

func noAddress() *codec.Error { return field.Missing("neither an IPv4 nor an IPv6 address") }

func needAddress(ipv4, ipv6 netip.Addr) *codec.Error {
	if ipv4.IsValid() || ipv6.IsValid() {
		return nil
	}
	return noAddress()
}

// forgiveEmpty takes a field that is flagged as present, but is empty, for absent.
func forgiveEmpty(r *field.Reader, name string) {
	r.Forgive(name, field.Invalid("flagged as present, but empty"))
}

// mismatch is the fault of a field that is absent although another calls for
// it, or is set although the other leaves it out.
func mismatch(name string, wanted bool, other string) *codec.Error {
	if wanted {
		return fault.In(field.Missing("not set, but "+other+" calls for it"), name)
	}
	return fault.In(field.Invalid("set, but %s leaves it out", other), name)
}

// hasSecondOctet resolves the Length of an IE whose sender chooses between
// one octet and two.
func hasSecondOctet(w *field.Writer, length uint8, needed bool) bool {
	if length > 2 || length == 1 && needed {
		w.Fail("Length", field.Invalid("the value cannot be sent in %d octets", length))
	}
	return needed || length == 2
}

// writeAddress appends an address of either family, if it is set, with nothing to say which.
func writeAddress(w *field.Writer, name string, addr netip.Addr) {
	if addr.IsValid() {
		w.Addr(name, addr)
	}
}

// readName reads a domain name that runs to the end of the value.
func readName(r *field.Reader, name string) string {
	text, n, err := field.Labels(r.Arena, r.Peek())
	r.Fail(name, err)
	if text == "" {
		r.Fail(name, field.Invalid("empty domain name"))
	}
	r.Octets(name, n)
	return text
}

func writeName(w *field.Writer, name, text string) {
	if text == "" {
		w.Refuse(name, "empty domain name")
	}
	b, err := field.AppendLabels(w.B, text)
	w.Take(name, b, err)
}

func atMost[T field.Number](name string, v *T, most T) *codec.Error {
	if v != nil && *v > most {
		return fault.In(field.OutOfRange(uint64(*v), 0, uint64(most)), name)
	}
	return nil
}

// readAtMost reads a number that a flag announces, and leaves out one that is too large.
func readAtMost[T field.Number](r *field.Reader, name string, present bool, bits int, most T) *T {
	v := field.ReadOptional[T](r, name, present, bits)
	if r.Forgive("", atMost(name, v, most)) {
		return nil
	}
	return v
}

func orZero[T any](p *T) (v T) {
	if p != nil {
		v = *p
	}
	return v
}

func percent(v uint8) int {
	if v > 100 {
		return 0
	}
	return int(v)
}
