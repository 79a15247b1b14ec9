package free5gcnas

import (
	"encoding"
	"net"
	"net/netip"
	"testing"

	"github.com/free5gc/nas/nasType"
	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func decode[T any, P interface {
	*T
	encoding.BinaryUnmarshaler
}](b []byte) (v T, err error) {
	err = P(&v).UnmarshalBinary(b)
	return v, err
}

func TestQoSRulesAgainstFree5GC(t *testing.T) {
	theirs := nasType.QoSRules{{
		Identifier: 1, Operation: nasType.OperationCodeCreateNewQoSRule, DQR: true, Precedence: 255, QFI: 1,
		PacketFilterList: nasType.PacketFilterList{{
			Identifier: 1, Direction: nasType.PacketFilterDirectionBidirectional,
			Components: nasType.PacketFilterComponentList{&nasType.PacketFilterMatchAll{}},
		}},
	}, {
		Identifier: 2, Operation: nasType.OperationCodeModifyExistingQoSRuleAndAddPacketFilters, Precedence: 10, QFI: 3, Segregation: true,
		PacketFilterList: nasType.PacketFilterList{{
			Identifier: 1, Direction: nasType.PacketFilterDirectionUplink,
			Components: nasType.PacketFilterComponentList{
				&nasType.PacketFilterIPv4RemoteAddress{Address: net.IP{198, 51, 100, 0}, Mask: net.CIDRMask(24, 32)},
				&nasType.PacketFilterIPv4LocalAddress{Address: net.IP{192, 0, 2, 7}, Mask: net.CIDRMask(32, 32)},
				&nasType.PacketFilterProtocolIdentifier{Value: 17},
				&nasType.PacketFilterSingleLocalPort{Value: 4000},
				&nasType.PacketFilterRemotePortRange{LowLimit: 5000, HighLimit: 5010},
			},
		}},
	}, {
		Identifier: 3, Operation: nasType.OperationCodeModifyExistingQoSRuleAndDeletePacketFilters, Precedence: 20, QFI: 2,
		PacketFilterList: nasType.PacketFilterList{{Identifier: 4}, {Identifier: 9}},
	}}
	ours := nas.QoSRules{
		{ID: 1, Operation: nas.CreateRule, Default: true, Precedence: 255, QFI: 1, Filters: []nas.PacketFilter{{ID: 1, Direction: nas.Bidirectional, MatchAll: true}}},
		{ID: 2, Operation: nas.AddRuleFilters, Precedence: 10, QFI: 3, Segregation: true, Filters: []nas.PacketFilter{{
			ID: 1, Direction: nas.UplinkOnly, RemoteAddress: netip.MustParsePrefix("198.51.100.0/24"), LocalAddress: netip.MustParsePrefix("192.0.2.7/32"),
			Protocol: new(uint8(17)), LocalPorts: nas.Port(4000), RemotePorts: &nas.PortRange{Low: 5000, High: 5010},
		}}},
		{ID: 3, Operation: nas.DeleteRuleFilters, Precedence: 20, QFI: 2, FilterIDs: []uint8{4, 9}},
	}
	same(t, "encoded", must(ours.MarshalBinary()), must(theirs.MarshalBinary()))
	same(t, "decoded", must(decode[nas.QoSRules](must(theirs.MarshalBinary()))), ours)

	// The clause gives a deletion a length of one. free5GC sends three octets.
	deletion := nas.QoSRules{{ID: 2, Operation: nas.DeleteRule}}
	same(t, "our deletion", must(deletion.MarshalBinary()), []byte{2, 0, 1, 0x40})
	theirs = nasType.QoSRules{{Identifier: 2, Operation: nasType.OperationCodeDeleteExistingQoSRule}}
	same(t, "their length", len(must(theirs.MarshalBinary())), 6)
	same(t, "their deletion", must(decode[nas.QoSRules](must(theirs.MarshalBinary()))), deletion)
}

func TestQoSFlowDescriptionsAgainstFree5GC(t *testing.T) {
	theirs := nasType.QoSFlowDescs{{
		QFI: 3, OperationCode: nasType.OperationCodeCreateNewQoSFlowDescription,
		Parameters: nasType.QoSFlowParameterList{
			&nasType.QoSFlow5QI{FiveQI: 1},
			&nasType.QoSFlowGFBRUplink{Unit: nasType.QoSFlowBitRateUnit1Kbps, Value: 65},
			&nasType.QoSFlowGFBRDownlink{Unit: nasType.QoSFlowBitRateUnit64Kbps, Value: 2},
			&nasType.QoSFlowMFBRUplink{Unit: nasType.QoSFlowBitRateUnit1Mbps, Value: 3},
			&nasType.QoSFlowMFBRDownlink{Unit: nasType.QoSFlowBitRateUnit4Gbps, Value: 5},
			&nasType.QoSFlowAveragingWindow{AverageWindow: 2000},
			&nasType.QoSFlowEBI{EBI: 7 << 4}, // free5GC leaves the shift to its caller
		},
	}, {QFI: 4, OperationCode: nasType.OperationCodeDeleteExistingQoSFlowDescription}}
	ours := nas.QoSFlowDescriptions{{
		QFI: 3, Operation: nas.Create, FiveQI: new(mapping.FiveQI(1)), AveragingWindow: new(uint16(2000)), EBI: new(mapping.EBI(7)),
		GFBRUplink: new(65 * mapping.Kbps), GFBRDownlink: new(128 * mapping.Kbps), MFBRUplink: new(3 * mapping.Mbps), MFBRDownlink: new(20 * mapping.Gbps),
	}, {QFI: 4, Operation: nas.Delete}}
	same(t, "encoded", must(ours.MarshalBinary()), must(theirs.MarshalBinary()))
	same(t, "decoded", must(decode[nas.QoSFlowDescriptions](must(theirs.MarshalBinary()))), ours)
}
