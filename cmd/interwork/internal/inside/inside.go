// Package inside reads what a message carries for another protocol, so that it
// can be shown: transfers, transparent containers, TFTs, PCO and causes.
package inside

import (
	"reflect"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/bare"
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/run/show"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// Opener returns the Opener for the parts of a message or of a bare value.
func Opener(whole bare.Value) show.Opener {
	return func(at show.Place) any {
		switch v := at.Value.(type) {
		case *gtpv2.BearerTFT:
			return read(new(nas.TFT), *v)
		case *gtpv2.TAD:
			return read(new(nas.TFT), *v)
		case *gtpv2.PCO:
			return options(whole, *v)
		case *gtpv2.APCO:
			return options(whole, *v)
		case *gtpv2.EPCO:
			return options(whole, *v)
		case *nas.Container:
			return option(at.Owner, *v)
		case *gtpv2.FCause:
			if cause, err := mapping.CauseFromGTPv2(*v); err == nil && at.Field == "S1APCause" {
				return cause
			}
		case *gtpv2.RANNASCause:
			return releaseCause(v)
		case *pfcp.OffendingIE:
			return pfcp.IEType(*v)
		case *codec.Octets:
			return inGTPv2(whole, at.Owner, *v)
		default:
			if v := inRAN(whole, v); v != nil {
				return v
			}
			return transfer(v)
		}
		return nil
	}
}

// Unreadable stands for octets that are not what their place says.
type Unreadable struct {
	Error string
	Value codec.Octets
}

func read(v bare.Value, b []byte) any {
	if err := v.UnmarshalBinary(b); err != nil {
		return Unreadable{err.Error(), b}
	}
	return v
}

// transfer opens an OCTET STRING (CONTAINING T) of NGAP. These types have only the name of a method in common.
func transfer(pointer any) any {
	octets := reflect.ValueOf(pointer).Elem()
	if octets.Kind() != reflect.Slice {
		return nil
	}
	decode := octets.MethodByName("Decode")
	if !decode.IsValid() {
		return nil
	}
	results := decode.Call(nil)
	if value := results[0]; !value.IsNil() {
		return value.Interface()
	}
	err, _ := reflect.TypeAssert[error](results[1])
	return Unreadable{err.Error(), octets.Bytes()}
}

func inRAN(whole bare.Value, pointer any) any {
	switch v := pointer.(type) {
	case *ngap.SourceToTargetTransparentContainer:
		return toTarget(targetOf(whole), *v)
	case *s1ap.SourceToTargetTransparentContainer:
		return toTarget(targetOf(whole), *v)
	case *ngap.TargetToSourceTransparentContainer:
		return toSource(targetOf(whole), *v)
	case *s1ap.TargetToSourceTransparentContainer:
		return toSource(targetOf(whole), *v)
	case *ngap.TargettoSourceFailureTransparentContainer:
		return read(new(ngap.TargetNGRANNodeToSourceNGRANNodeFailureTransparentContainer), *v)
	case *ngap.LastVisitedEUTRANCellInformation:
		return read(new(s1ap.LastVisitedEUTRANCellInformation), *v)
	case *s1ap.LastVisitedNGRANCellInformation:
		return read(new(ngap.LastVisitedNGRANCellInformation), *v)
	case *ngap.ENDCSONConfigurationTransfer:
		return read(new(s1ap.ENDCSONConfigurationTransfer), *v)
	case *s1ap.MDTConfigurationNR:
		return read(new(ngap.MDTConfigurationNR), *v)
	}
	return nil
}

// inGTPv2 opens the plain octets in an IE, by the row that the IE is in.
func inGTPv2(whole bare.Value, owner any, b []byte) any {
	if _, ok := owner.(*gtpv2.SecondaryRATUsageDataReport); ok {
		return read(new(ngap.SecondaryRATDataUsageReportTransfer), b)
	}
	container, ok := owner.(*gtpv2.FContainer)
	if !ok {
		return nil
	}
	switch m := whole.(type) {
	case *gtpv2.ForwardRelocationRequest:
		if container == m.EUTRANTransparentContainer {
			return toTarget(targetOf(m), b)
		}
	case *gtpv2.ForwardRelocationResponse:
		if container == m.EUTRANTransparentContainer {
			return toSource(targetOf(m), b)
		}
	case *gtpv2.ForwardAccessContextNotification:
		if container == m.EUTRANTransparentContainer {
			return read(new(s1ap.ENBStatusTransferTransparentContainer), b)
		}
		if container == m.EarlyStatusTransferContainer {
			return read(new(s1ap.ENBEarlyStatusTransferTransparentContainer), b)
		}
	case *gtpv2.ConfigurationTransferTunnel:
		if container.Type == gtpv2.ContainerEUTRAN {
			return read(new(s1ap.SONConfigurationTransfer), b)
		}
		if container.Type == gtpv2.ContainerENDC {
			return read(new(s1ap.ENDCSONConfigurationTransfer), b)
		}
	}
	return nil
}

// options reads a PCO, whose containers mean one thing from the UE and another to it.
// One that is unreadable is left to the printer, which knows that it may hold a password.
func options(whole bare.Value, b []byte) any {
	var pco bare.Value = new(nas.DownlinkPCO)
	if m, ok := whole.(gtpv2.Message); ok && isFromUE(m) {
		pco = new(nas.UplinkPCO)
	}
	if pco.UnmarshalBinary(b) != nil {
		return nil
	}
	return pco
}

// option reads one of the common units of a PCO, such as the address of a DNS server.
func option(pco any, unit nas.Container) any {
	alone := []nas.Container{unit}
	var read any = nas.DownlinkPCO{Other: alone}.Configuration()
	if _, fromUE := pco.(*nas.UplinkPCO); fromUE {
		read = nas.UplinkPCO{Other: alone}.Request()
	}
	if reflect.ValueOf(read).IsZero() {
		return nil
	}
	return read
}

func isFromUE(m gtpv2.Message) bool {
	switch m.(type) {
	case *gtpv2.CreateBearerRequest, *gtpv2.UpdateBearerRequest, *gtpv2.DeleteBearerRequest:
		return false
	case *gtpv2.CreateBearerResponse, *gtpv2.UpdateBearerResponse, *gtpv2.DeleteBearerResponse:
		return true
	}
	return strings.HasSuffix(m.MessageName(), "Request") || strings.HasSuffix(m.MessageName(), "Command")
}

func releaseCause(v *gtpv2.RANNASCause) any {
	value := uint8(v.Value)
	cause, err := mapping.CauseFromGTPv2(gtpv2.FCause{Type: v.Type, Value: value})
	if err != nil || v.Protocol != gtpv2.CauseProtocolS1AP || uint16(value) != v.Value {
		return nil
	}
	return struct{ S1AP s1ap.Cause }{cause}
}
