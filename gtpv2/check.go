package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// The longest values that their own specifications allow. Longer ones are read and written all the same.
const (
	maxAPNOctets  = 100 // TS 23.003 9.1
	maxFQDNOctets = 255 // RFC 1035 2.3.4
	maxPCOOctets  = 251 // TS 24.008 10.5.6.3
	maxTFTOctets  = 255 // TS 24.008 10.5.6.12
)

// departures lists, for Check, what is wrong with a value that decodes and encodes without complaint.
func departures(value any) []*codec.Error {
	found := findings(unnamed(value))
	switch v := value.(type) {
	case *Cause:
		found.addIn("Value", unnamed(&v.Value))
	case *FTEID:
		found.addIn("InterfaceType", unnamed(&v.InterfaceType))
	case *MEI:
		found.checkMEI("", *v)
	case *RemoteUserID:
		found.checkMEI("MEI", v.MEI)
	case *APN:
		found.checkLength(len(*v)+1, maxAPNOctets)
	case *FQDN:
		found.checkLength(len(*v)+1, maxFQDNOctets)
	case *PGWFQDN:
		found.checkLength(len(*v)+1, maxFQDNOctets)
	case *PCO:
		found.checkLength(len(*v), maxPCOOctets)
	case *BearerTFT:
		found.checkLength(len(*v), maxTFTOctets)
	case *TAD:
		found.checkLength(len(*v), maxTFTOctets)
	case *Metric:
		found.checkPercent("", *v)
	case *Throttling:
		found.checkPercent("Factor", v.Factor)
	case *APNAndRelativeCapacity:
		found.checkPercent("RelativeCapacity", v.RelativeCapacity)
	case *ULI:
		found.add("ExtendedMacroENB", v.MacroENB != ENBID{} && v.ExtendedMacroENB != ExtendedENBID{}, "both kinds of macro eNB")
		found.add("RAI.InvertedFiller", v.RAI.InvertedFiller != 0, "the octet after the RAC is not all ones")
	case *RemoteUEIPInformation:
		found.add("NoPort", v.NoPort, "an IPv4 address with no port")
	case *MMContext:
		found.checkMMContext(v)
	}
	return found
}

type findings []*codec.Error

func (f *findings) add(name string, departs bool, rule string) {
	if departs {
		*f = append(*f, fault.In(field.Invalid("%s", rule), name))
	}
}

func (f *findings) addIn(name string, errs []*codec.Error) {
	for _, err := range errs {
		*f = append(*f, fault.In(err, name))
	}
}

func (f *findings) checkLength(octets, most int) {
	if err := field.Count(octets, 0, most, "octets"); err != nil {
		*f = append(*f, err)
	}
}

func (f *findings) checkMEI(name string, mei MEI) {
	const imeiDigits = 15
	f.add(name, mei != "" && len(mei) < imeiDigits, "14 digits, want 15 or 16")
}

func (f *findings) checkPercent(name string, v Metric) {
	f.add(name, v > 100, "a percentage above 100")
}

func (f *findings) checkMMContext(v *MMContext) {
	switch {
	case v.GSMTriplets != nil:
		f.checkMEI("GSMTriplets.UE.MEI", v.GSMTriplets.UE.MEI)
	case v.UMTSCipherQuintuplets != nil:
		f.checkMEI("UMTSCipherQuintuplets.UE.MEI", v.UMTSCipherQuintuplets.UE.MEI)
	case v.GSMCipherQuintuplets != nil:
		f.checkMEI("GSMCipherQuintuplets.UE.MEI", v.GSMCipherQuintuplets.UE.MEI)
	case v.UMTSQuintuplets != nil:
		f.checkMEI("UMTSQuintuplets.UE.MEI", v.UMTSQuintuplets.UE.MEI)
	case v.UMTSQuadruplets != nil:
		f.checkMEI("UMTSQuadruplets.UE.MEI", v.UMTSQuadruplets.UE.MEI)
	case v.EPS != nil:
		f.checkMEI("EPS.UE.MEI", v.EPS.UE.MEI)
	}
}
