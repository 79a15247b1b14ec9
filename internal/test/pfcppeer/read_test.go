package pfcppeer

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"reflect"
	"strings"
	"time"

	"github.com/wmnsk/go-pfcp/ie"

	"github.com/interwork/interwork/pfcp"
)

// readByPeer returns the fields of an IE as go-pfcp's accessors give them, and
// the same fields of our value, both as text.
func readByPeer(i *ie.IE, name string, value any) (theirs, ours string, known bool) {
	defer func() {
		if r := recover(); r != nil {
			theirs, known = fmt.Sprint("failure: ", r), true
		}
	}()
	their, our := peerFields(i, name, value)
	return show(their), show(our), their != nil
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type fields []any

// show prints an absent field as its zero, since go-pfcp does not tell them apart.
func show(list fields) string {
	var texts []string
	for _, field := range list {
		if v := reflect.ValueOf(field); v.Kind() == reflect.Pointer {
			field = cmp.Or(v.Elem(), reflect.Zero(v.Type().Elem())).Interface()
		}
		switch f := field.(type) {
		case net.IP:
			field, _ = netip.AddrFromSlice(f)
		case net.HardwareAddr:
			field = pfcp.MAC(append(f[:len(f):len(f)], make([]byte, 6)...))
		case time.Time:
			field = f.UTC()
		}
		switch v := reflect.ValueOf(field); {
		case v.CanUint():
			field = v.Uint()
		case v.CanInt():
			field = v.Int()
		}
		texts = append(texts, fmt.Sprint(field))
	}
	return strings.Join(texts, " | ")
}

func peerFields(i *ie.IE, name string, value any) (theirs, ours fields) {
	switch v := value.(type) {
	case pfcp.FTEID:
		f := must(i.FTEID())
		return fields{f.TEID, f.IPv4Address, f.IPv6Address, f.HasCh(), f.ChooseID}, fields{v.TEID, v.IPv4, v.IPv6, v.Choose, v.ChooseID}
	case pfcp.FSEID:
		f := must(i.FSEID())
		return fields{f.SEID, f.IPv4Address, f.IPv6Address}, fields{v.SEID, v.IPv4, v.IPv6}
	case pfcp.NodeID:
		return fields{must(i.NodeID())}, fields{v}
	case pfcp.NetworkInstance:
		return fields{must(i.NetworkInstanceHeuristic())}, fields{v.Name()}
	case pfcp.OuterHeaderCreation:
		f := must(i.OuterHeaderCreation())
		return fields{f.TEID, f.IPv4Address, f.IPv6Address, f.PortNumber}, fields{v.TEID, v.IPv4, v.IPv6, v.Port}
	case pfcp.OuterHeaderRemoval:
		deletion, _ := i.GTPUExtensionHeaderDeletion()
		return fields{must(i.OuterHeaderRemovalDescription()), deletion == 1}, fields{v.Header, v.PDUSessionContainer}
	case pfcp.UEIPAddress:
		f := must(i.UEIPAddress())
		return fields{f.IPv4Address, f.IPv6Address, i.HasSD(), f.IPv6PrefixDelegationBits, f.IPv6PrefixLength},
			fields{v.IPv4, v.IPv6, v.Destination, v.PrefixDelegationBits, v.PrefixLength}
	case pfcp.SDFFilter:
		f := must(i.SDFFilter())
		return fields{f.FlowDescription, f.SDFFilterID}, fields{v.FlowDescription, v.ID}
	case pfcp.GateStatus:
		return fields{must(i.GateStatusUL()), must(i.GateStatusDL())}, fields{v.Uplink, v.Downlink}
	case pfcp.BitRates:
		if i.Type == ie.GBR {
			return fields{must(i.GBRUL()), must(i.GBRDL())}, fields{v.Uplink, v.Downlink}
		}
		return fields{must(i.MBRUL()), must(i.MBRDL())}, fields{v.Uplink, v.Downlink}
	case pfcp.Volume:
		f := reflect.ValueOf(callPeer(i, name)).Elem()
		return fields{f.Field(1).Uint(), f.Field(2).Uint(), f.Field(3).Uint()}, fields{v.Total, v.Uplink, v.Downlink}
	case pfcp.VolumeMeasurement:
		f := must(i.VolumeMeasurement())
		return fields{f.TotalVolume, f.UplinkVolume, f.DownlinkVolume, f.TotalNumberOfPackets, f.UplinkNumberOfPackets, f.DownlinkNumberOfPackets},
			fields{v.Octets.Total, v.Octets.Uplink, v.Octets.Downlink, v.Packets.Total, v.Packets.Uplink, v.Packets.Downlink}
	case pfcp.Timer:
		d, _ := v.Duration()
		return fields{callPeer(i, name)}, fields{d}
	case pfcp.UserID:
		f := must(i.UserID())
		return fields{f.IMSI, f.IMEI, f.MSISDN, f.NAI}, fields{string(must(v.IMSI.MarshalText())), v.IMEI, v.MSISDN, v.NAI}
	case pfcp.SNSSAI:
		if i.Type == ie.SNSSAI {
			return fields{must(i.SST()), must(i.SD())}, fields{v.SST, map[bool]uint32{true: v.SD, false: 0xffffff}[v.HasSD]}
		}
	case pfcp.FailedRuleID:
		return fields{must(i.RuleIDType()), must(i.FailedRuleID())}, fields{v.Type, v.ID}
	case pfcp.MACAddress:
		f := must(i.MACAddress())
		return fields{f.SourceMACAddress, f.DestinationMACAddress, f.UpperSourceMACAddress, f.UpperDestinationMACAddress},
			fields{v.Source, v.Destination, v.UpperSource, v.UpperDestination}
	case pfcp.VLANTag:
		f := reflect.ValueOf(callPeer(i, strings.ToUpper(name))).Elem()
		return fields{f.Field(1).Uint(), f.Field(2).Uint() == 1, f.Field(3).Uint()}, fields{v.PCP, v.DEI, v.VID}
	case pfcp.RemoteGTPUPeer:
		f := must(i.RemoteGTPUPeer())
		return fields{f.IPv4Address, f.IPv6Address, f.DestinationInterface, f.NetworkInstance}, fields{v.IPv4, v.IPv6, v.DestinationInterface, string(v.NetworkInstance)}
	case pfcp.HeaderEnrichment:
		f := must(i.HeaderEnrichment())
		return fields{f.HeaderFieldName, f.HeaderFieldValue}, fields{v.Name, v.Value}
	case pfcp.FlowInformation:
		return fields{must(i.FlowDirection()), must(i.FlowDescription())}, fields{v.Direction, v.FlowDescription}
	case pfcp.SourceIPAddress:
		f := must(i.SourceIPAddress())
		return fields{f.IPv4Address, f.IPv6Address, f.MaskPrefixLength}, fields{v.IPv4, v.IPv6, v.PrefixLength}
	}
	return plainPeerField(i, name, value)
}

// plainPeerField reads a number, a time or a string by the accessor of its name.
func plainPeerField(i *ie.IE, name string, value any) (theirs, ours fields) {
	name = cmp.Or(map[string]string{"InterfaceType": "TGPPInterfaceType", "TimeStamp": "EventTimeStamp", "PortNumber": "DSTTPortNumber", "TimeDomainNumber": "TSNTimeDomainNumber"}[name], name)
	_, isTime := value.(time.Time)
	v := reflect.ValueOf(value)
	if !isTime && !v.CanUint() && !v.CanInt() && v.Kind() != reflect.String || !reflect.ValueOf(i).MethodByName(name).IsValid() {
		return nil, nil
	}
	their := callPeer(i, name)
	if d, ok := their.(time.Duration); ok && v.CanUint() {
		switch pfcp.IEType(i.Type) {
		case pfcp.IETypeDownlinkDataNotificationDelay:
			their = d / (50 * time.Millisecond)
		case pfcp.IETypeAveragePacketDelay, pfcp.IETypeMinimumPacketDelay, pfcp.IETypeMaximumPacketDelay:
			their = d / time.Millisecond
		default:
			their = d / time.Second
		}
	}
	return fields{their}, fields{value}
}

func callPeer(i *ie.IE, accessor string) any {
	results := reflect.ValueOf(i).MethodByName(accessor).Call(nil)
	err, _ := results[1].Interface().(error)
	return must(results[0].Interface(), err)
}
