package fuzz

import (
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/pfcp"
)

// guess fills v, an IE of GTPv2-C, PFCP or GTP-U or a part of one, with what its
// type and its field's name suggest. settle corrects the result.
func (f *filler) guess(v reflect.Value, field string) {
	if v = made(v); f.guessFromTable(v) {
		return
	}
	switch p := v.Addr().Interface().(type) {
	case *ident.PLMN, *ident.IMSI, *time.Time, *bool:
		f.Fuzz(p)
	case *netip.Addr:
		*p = f.address(field)
	case *netip.AddrPort:
		*p = netip.AddrPortFrom(f.address(field), uint16(f.upTo(1<<16-1)))
	case *netip.Prefix:
		a := f.address(field)
		*p = netip.PrefixFrom(a, pick(f.random, a.BitLen()/2, int(f.upTo(uint64(a.BitLen())))))
	case *pfcp.NetworkInstance:
		name := f.hostName()
		labels, _ := pfcp.NetworkInstanceLabels(name) // a host name is labels
		*p = pick(f.random, pfcp.NetworkInstance(name), labels, pfcp.NetworkInstance(f.octets(f.sizeFor(field))))
	case *pfcp.ApplyAction:
		f.applyAction(p)
	default:
		f.guessFromKind(v, field)
	}
}

func (f *filler) guessFromKind(v reflect.Value, field string) {
	switch t := v.Type(); {
	case v.CanInt():
		v.SetInt(int64(f.anyWidth(t.Bits())) * pick[int64](f.random, 1, -1))
	case v.CanUint():
		v.SetUint(f.anyWidth(t.Bits()))
	case t.Kind() == reflect.String:
		v.SetString(f.textFor(field))
	case t.Kind() == reflect.Array:
		setOctets(v, f.octets(v.Len()))
	case t.Kind() == reflect.Slice && t.Elem() == reflect.TypeFor[byte]():
		v.SetBytes(f.octets(f.sizeFor(field)))
	case t.Kind() == reflect.Slice:
		makeList(v, f.count(1, pick(f.random, 5, 15, 16)))
		for i := range v.Len() {
			f.guess(v.Index(i), field)
		}
	default:
		density := pick(f.random, 0.2, 0.6, 0.9, 1)
		for _, i := range guessable(t) {
			if part := v.Field(i); isNeeded(part, t.Field(i).Name) || f.Float64() < density {
				f.guess(part, t.Field(i).Name)
			} else {
				part.SetZero()
			}
		}
	}
}

// isNeeded reports whether the zero value of a field does not stand for its absence.
func isNeeded(v reflect.Value, field string) bool {
	return v.CanInt() || v.CanUint() || field == "Data" || field == "Message"
}

// isVacant reports whether v is a struct of flags or optional parts with none set.
func isVacant(v reflect.Value) bool {
	return v.IsZero() && slices.ContainsFunc(guessable(v.Type()), func(i int) bool { return canBeNil(v.Field(i)) || v.Field(i).Kind() == reflect.Bool })
}

// anyWidth returns a number for a field that may be narrower than its Go type.
func (f *filler) anyWidth(most int) uint64 {
	return f.upTo(1<<pick(f.random, most, 1+f.Intn(most), 4*(1+f.Intn(most/4))) - 1)
}

// guessable returns the fields of a struct, but for those that record how a
// peer departed from this release. It returns nil for any other type.
func guessable(t reflect.Type) (fields []int) {
	if t.Kind() != reflect.Struct {
		return nil
	}
	for i := range t.NumField() {
		switch field := t.Field(i); field.Name {
		case "Unknown", "Extension", "Other", "Length", "EndsBefore", "NoPort", "EndsAfterAreaScope", "EndsAfterAddresses", "EndsAfterCGIs", "InvertedFiller", "NoAddressLength", "OneFlagOctet":
		default:
			if field.IsExported() {
				fields = append(fields, i)
			}
		}
	}
	return fields
}

// guessFromTable fills v if the tables constrain its type.
func (f *filler) guessFromTable(v reflect.Value) bool {
	tables, _ := f.protocol.tables()
	i, found := slices.BinarySearchFunc(tables.Values, v.Type().Name(), func(t *schema.Value, name string) int { return strings.Compare(t.Name, name) })
	if !found || f.protocol == GTPU {
		return false
	}
	t := tables.Values[i]
	switch limits := limitsOf(t); {
	case t.Kind == schema.Other:
		return false
	case t.Named != nil:
		v.SetUint(uint64(pick(f.random, t.Named...)))
	case v.CanUint():
		v.SetUint(f.within(limits))
	case t.Kind == schema.Digits:
		v.SetString(f.text(digits, f.size(limits)))
	case t.Kind == schema.Labels:
		v.SetString(f.hostName())
	case t.Kind == schema.ASCIIString:
		v.SetString(f.text(alphanumeric, f.size(limits)))
	default:
		v.SetBytes(f.octets(f.size(limits)))
	}
	return true
}

// limitsOf leaves out values that the codecs let through for the sake of other senders.
func limitsOf(t *schema.Value) schema.Range {
	switch {
	case t.Name == "Metric":
		return schema.Range{Max: 100}
	case t.Name == "MSISDN":
		return schema.Range{Min: 4, Max: t.Max} // a country code and more
	case t.Name == "MEI":
		return schema.Range{Min: 15, Max: t.Max} // TS 29.274 8.10
	case t.Name == "PCO", t.Name == "APCO":
		return schema.Range{Min: 1, Max: 251} // TS 24.008 10.5.6.3
	case t.Name == "BearerTFT", t.Name == "TAD":
		return schema.Range{Min: 1, Max: 255} // TS 24.008 10.5.6.12
	case t.Name == "EBI", t.Max == schema.Unbounded:
		return schema.Range{Min: max(t.Min, 1), Max: min(t.Max, 1400)}
	}
	return t.Range
}

// applyAction sets one action, and only the flags that go with it (TS 29.244 8.2.26).
func (f *filler) applyAction(a *pfcp.ApplyAction) {
	*a = pfcp.ApplyAction{}
	*pick(f.random, &a.DROP, &a.FORW, &a.FORW, &a.BUFF, &a.IPMA, &a.IPMD, &a.FSSM, &a.MBSU) = true
	with := func(actions ...bool) bool { return slices.Contains(actions, true) && f.oneIn(3) }
	a.NOCP, a.BDPN, a.DDPN = with(a.BUFF), with(a.BUFF), with(a.BUFF, a.DROP)
	a.DUPL, a.DFRT, a.EDRT = with(a.DROP, a.FORW, a.BUFF), with(a.FORW), with(a.FORW)
	a.MBSU = a.MBSU || with(a.FSSM)
}

func (f *filler) address(field string) netip.Addr {
	if strings.Contains(field, "IPv6") || !strings.Contains(field, "IPv4") && f.oneIn(2) {
		return f.ipv6()
	}
	return f.ipv4()
}

func (f *filler) textFor(field string) string {
	switch field {
	case "IMEI":
		return f.text(digits, pick(f.random, 15, 16))
	case "Digits", "MSISDN":
		return f.text(digits, 4+int(f.upTo(11)))
	case "FlowDescription", "AdditionalFlowDescriptions":
		return "permit out ip from " + f.address("").String() + " to assigned"
	}
	return f.hostName()
}

func (f *filler) sizeFor(field string) int {
	switch field {
	case "SRES":
		return 4
	case "BSSID":
		return 6
	case "AUTN":
		return 16
	case "NetworkCapability": // TS 24.301 9.9.3.34
		return 2 + int(f.upTo(11))
	case "XRES":
		return 4 + int(f.upTo(12))
	}
	return f.size(schema.Range{Min: 1, Max: pick[uint64](f.random, 4, 16, 16, 16, 32, 255)})
}
