package pfcp

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// departures lists, for Check, what is wrong with a value that decodes and encodes without complaint.
func departures(value any) []*codec.Error {
	found := unnamed(value)
	add := func(name string, departs bool, rule string) {
		if departs {
			found = append(found, fault.In(field.Invalid("%s", rule), name))
		}
	}
	const aboveAll = "a percentage above 100"
	switch v := value.(type) {
	case *Metric:
		add("", *v > 100, aboveAll)
	case *Weight:
		add("", *v > 100, aboveAll)
	case *Thresholds:
		add("PacketLoss", orZero(v.PacketLoss) > 100, aboveAll)
	case *UserID:
		add("IMEI", v.IMEI != "" && len(v.IMEI) != 15 && len(v.IMEI) != 16, "neither the 15 digits of an IMEI nor the 16 of an IMEISV")
	case *RedirectInformation:
		add("NoAddressLength", v.NoAddressLength, "the length of the address is left out")
	case *IPAddressAndPortNumberReplacement:
		add("OneFlagOctet", v.OneFlagOctet, "one octet of flags, where the figure has two")
	}
	return found
}
