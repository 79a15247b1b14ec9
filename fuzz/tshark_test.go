package fuzz

import (
	"encoding"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/pfcp"
)

// strip takes out of v what tshark would read as some other protocol, and
// reports false if v cannot do without it.
func strip(v reflect.Value) bool {
	switch v = reflect.Indirect(v); {
	case !v.IsValid():
	case misread(v.Type()):
		return false
	case v.IsZero():
	case v.Type() == reflect.TypeFor[pfcp.OuterHeaderCreation]():
		// It wants the TEID and address that NOTE 7 of 8.2.56 leaves out.
		return !v.Interface().(pfcp.OuterHeaderCreation).Headers.LowLayerSSM
	case isTransfer(v.Type()):
		contents := v.MethodByName("Decode").Call(nil)[0]
		ok := strip(contents)
		b, err := contents.Interface().(encoding.BinaryMarshaler).MarshalBinary()
		v.SetBytes(b)
		return ok && err == nil
	case v.Kind() == reflect.String:
		// Its XML cuts long text in the middle of a character.
		return !strings.ContainsFunc(v.String(), func(c rune) bool { return c > unicode.MaxASCII })
	case v.Kind() == reflect.Slice && v.Type().Elem() == reflect.TypeFor[byte]():
		return v.Type().Name() == "IMSI" || v.Type().Name() == "AuthResponse"
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			if !strip(v.Index(i)) {
				return false
			}
		}
	case v.Kind() == reflect.Struct:
		for f, part := range v.Fields() {
			if !f.IsExported() || f.Name == "Bytes" || f.Name == "AUTN" || strip(part) {
				continue
			}
			if !strings.Contains(f.Tag.Get("json"), "omitzero") || f.Name == "Data" || f.Name == "Message" {
				return false
			}
			part.SetZero()
		}
	}
	return true
}

// misread names the types that tshark 4.0 lacks or reads otherwise. For NGAP
// the codec's vectors settle it, and for the others the figures of clause 8.
func misread(t reflect.Type) bool {
	switch t.String() {
	case "ngap.QMCConfigInfo", "ngap.EUTRANReportingStatusIEs", "ngap.NGRANReportingStatusIEs",
		"ngap.MBSDistributionSetupResponseTransfer", "ngap.MBSSessionReleaseResponseTransfer",
		"pfcp.SourceIPAddress", "pfcp.PacketRateStatus", "pfcp.LinkSpecificMultipathIPAddress", "pfcp.PMFAddressInformation",
		"pfcp.MulticastTransportInformation", "pfcp.QoSMonitoringMeasurement", "pfcp.RequestedQoSMonitoring", "pfcp.PMFControlInformation",
		"gtpv2.GSMTripletsContext", "gtpv2.GSMCipherQuintupletsContext", "gtpv2.UMTSQuintupletsContext", "gtpu.TunnelStatus":
		return true
	}
	return false
}

// lastRead returns the field after which tshark first gave up.
func lastRead(f reference.Field, last *string) (gaveUp bool) {
	if f.Name == "_ws.malformed" {
		return true
	}
	if f.Name != "" && !strings.HasPrefix(f.Name, "_ws") && !strings.HasPrefix(f.Name, "per.") {
		*last = f.ShowName
	}
	return slices.ContainsFunc(f.Children, func(child reference.Field) bool { return lastRead(child, last) })
}

func TestTsharkAcceptsValid(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p Protocol) {
		var messages [][]byte
		var names []string
		for g := New(3); len(messages) < 150**effort; {
			c := valid(t, g, p, "")
			if !strip(reflect.ValueOf(c.Message)) {
				continue
			}
			if b, err := c.Message.MarshalBinary(); err == nil && len(b) < 1500 {
				messages, names = append(messages, b), append(names, c.Message.MessageName())
			}
		}
		dissector := strings.TrimSuffix(string(p), "u")
		for i, packet := range reference.Dissect(t, dissector, messages...) {
			var last string
			if lastRead(packet, &last) || len(packet.Find(dissector)) == 0 {
				t.Errorf("%s is malformed after %q\n%x", names[i], last, messages[i])
			}
		}
	})
}
