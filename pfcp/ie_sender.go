package pfcp

import "github.com/interwork/interwork/internal/run/field"

// The rules here bind only a sender. Deployed nodes break some, so decoding
// takes such a value and names its field in Unknown.Tolerated.

// TS 29.244 8.2.26.
func (v *ApplyAction) breach() string {
	switch {
	case field.Bit(v.DROP)+field.Bit(v.FORW)+field.Bit(v.BUFF)+field.Bit(v.IPMA)+field.Bit(v.IPMD)+field.Bit(v.FSSM || v.MBSU) != 1:
		return "want exactly one of DROP, FORW, BUFF, IPMA, IPMD, and FSSM or MBSU"
	case (v.NOCP || v.BDPN) && !v.BUFF:
		return "NOCP and BDPN need BUFF"
	case v.DFRT && !v.FORW:
		return "DFRT needs FORW"
	}
	return ""
}

// TS 29.244 8.2.3.
func (v *FTEID) breach() string {
	if v.Choose && !v.ChooseIPv4 && !v.ChooseIPv6 {
		return "Choose needs ChooseIPv4 or ChooseIPv6"
	}
	return ""
}

// TS 29.244 8.2.62.
func (v *UEIPAddress) breach() string {
	if !v.IPv4.IsValid() && !v.IPv6.IsValid() && !v.ChooseIPv4 && !v.ChooseIPv6 {
		return "no address, and none to choose"
	}
	return ""
}

// TS 29.244 8.2.13, 8.2.16, 8.2.50 and 8.2.86.
func (v *Volume) breach() string {
	if *v == (Volume{}) {
		return "no volume is set"
	}
	return ""
}

// TS 29.244 8.2.44.
func (v *VolumeMeasurement) breach() string {
	if v.Packets != (Volume{}) {
		return ""
	}
	return v.Octets.breach()
}
