package gtpv2

import (
	"net/netip"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/field"
)

// The fields that several of GTPv2's IEs have, beyond those of package field.

func readPLMN(r *field.Reader) ident.PLMN { return r.PLMN("PLMN") }

func readCountedAddr(r *field.Reader, name string) netip.Addr {
	return r.Addr(name, int(r.Uint8(name)))
}

func writeCountedAddr(w *field.Writer, name string, addr netip.Addr) {
	w.Uint8(uint8(addr.BitLen() / 8))
	w.Addr(name, addr)
}

// writeIPv4 writes an IPv4 address that must be there.
func writeIPv4(w *field.Writer, name string, addr netip.Addr) {
	b, err := field.AppendIPv4(w.B, addr)
	w.Take(name, b, err)
}

// readText reads text after a one-octet length. It leaves out text that is not UTF-8.
func readText(r *field.Reader, name string) string {
	text := r.Arena.String(r.Counted(name, 1))
	if r.Forgive(name, field.CheckText(text)) {
		return ""
	}
	return text
}

func writeText(w *field.Writer, name, text string) {
	w.Fail(name, field.CheckText(text))
	w.CountedText(name, text, 1)
}
