package moves_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// dissect returns tshark's reading of what the core nodes sent, by message name. The
// containers are first given a content that tshark can read or, where it takes NGAP's
// for S1AP's, left out.
func dissect(t *testing.T, networks ...*network) map[string][]reference.Field {
	batches, names := map[string][][]byte{}, map[string][]string{}
	for _, n := range networks {
		for _, m := range n.sent {
			dissector := "gtpv2"
			switch m := m.(type) {
			case *gtpv2.ForwardRelocationRequest:
				m.EUTRANTransparentContainer, m.UTRANTransparentContainer = nil, nil
			case *gtpv2.ForwardRelocationResponse:
				m.EUTRANTransparentContainer, m.UTRANTransparentContainer = nil, nil
			case *ngap.HandoverRequired, *ngap.HandoverRequestAcknowledge, *s1ap.HandoverRequired, *s1ap.HandoverRequestAcknowledge:
				continue
			case ngap.Message:
				dissector = "ngap"
			case s1ap.Message:
				dissector = "s1ap"
			case pfcp.Message:
				dissector = "pfcp"
			}
			giveContainer(m)
			batches[dissector] = append(batches[dissector], sure(m.MarshalBinary()))
			names[dissector] = append(names[dissector], dissector+" "+m.MessageName())
		}
	}
	read := map[string][]reference.Field{}
	for dissector, batch := range batches {
		for i, packet := range reference.Dissect(t, dissector, batch...) {
			name := names[dissector][i]
			if read[name] = append(read[name], packet); packet.Malformed() {
				t.Errorf("tshark finds %s malformed: %x", name, batch[i])
			}
		}
	}
	return read
}

// giveContainer uses empty ones, which tshark does not look into.
func giveContainer(m codec.Message) {
	for _, name := range []string{"SourceToTargetTransparentContainer", "TargetToSourceTransparentContainer"} {
		if f := reflect.ValueOf(m).Elem().FieldByName(name); f.IsValid() {
			f.SetBytes([]byte{})
		}
	}
}

func TestTsharkReadsWhatTheStepsBuild(t *testing.T) {
	var networks []*network
	for _, p := range procedures() {
		networks = append(networks, p.play(t))
	}
	read := dissect(t, networks...)
	// The first of each message is that of the scenario's handover to EPS, if it has one.
	for _, c := range []struct {
		message string
		index   int
		field   string
		want    string
	}{
		{"gtpv2 Forward Relocation Request", 0, "e212.imsi", "999123000000001"},
		{"gtpv2 Forward Relocation Request", 0, "gtpv2.apn", "internet.mnc123.mcc999.gprs ims.mnc123.mcc999.gprs"},
		{"gtpv2 Forward Relocation Request", 0, "gtpv2.f_teid_interface_type", "40 7 1 5 7 1 5 1 5 11"},
		{"gtpv2 Forward Relocation Request", 0, "gtpv2.bearer_qos_label_qci", "9 5 1"},
		{"gtpv2 Forward Relocation Request", 0, "gtpv2.bearer_qos_gbr_up", "0 0 65"},
		{"gtpv2 Forward Relocation Request", 0, "gtpv2.bearer_qos_pci", "1 1 0"},
		{"gtpv2 Forward Relocation Request", 0, "gtpv2.bearer_qos_pvi", "0 0 1"},
		{"gtpv2 Forward Relocation Request", 0, "gtpv2.ambr_down", "1000000 2000"},
		{"gtpv2 Forward Relocation Request", 0, "gtpv2.mm_context_ncc", "2"},
		{"gtpv2 Forward Relocation Request", 0, "gsm_a.gm.sm.tft.port", "49170"},
		{"gtpv2 Forward Relocation Request", 1, "gtpv2.reprefi", "0 0 1"},
		{"gtpv2 Forward Relocation Request", 1, "gtpv2.mm_context_ncc", "3"},
		{"gtpv2 Forward Relocation Request", 2, "gtpv2.dfi", "0 0 1"},
		{"gtpv2 Forward Relocation Response", 0, "gtpv2.ebi", "5 6 7"},
		{"gtpv2 Forward Relocation Response", 0, "gtpv2.f_teid_interface_type", "12 23 23"},
		{"gtpv2 Forward Relocation Response", 1, "gtpv2.sgwci", "1"},
		{"gtpv2 Create Session Request", 0, "gtpv2.pdn_addr_and_prefix.ipv4", "198.51.100.1"},
		{"gtpv2 Create Session Request", 0, "gtpv2.pdn_ipv6_len", "64"},
		{"gtpv2 Create Session Request", 0, "gtpv2.5gsiwk", "1"},
		{"gtpv2 Create Indirect Data Forwarding Tunnel Request", 0, "gtpv2.idfupf", "1"},
		{"gtpv2 Delete Session Request", 0, "gtpv2.si", "1"},
		{"gtpv2 Context Request", 0, "gtpv2.m_tmsi", "c0:ff:ee:01"},
		{"gtpv2 Context Response", 0, "gtpv2.apn", "internet.mnc123.mcc999.gprs ims.mnc123.mcc999.gprs"},
		{"s1ap HandoverRequest", 0, "s1ap.HandoverType", "6"},
		{"s1ap HandoverRequest", 0, "s1ap.e_RAB_ID", "5 6 7"},
		{"s1ap HandoverRequest", 0, "s1ap.qCI", "9 5 1"},
		{"s1ap HandoverRequest", 0, "s1ap.nextHopChainingCount", "2"},
		{"s1ap HandoverCommand", 0, "s1ap.e_RAB_ID", "5 7"},
		{"ngap HandoverCommand", 0, "ngap.qosFlowIdentifier", "1 2 3"},
		{"ngap HandoverCommand", 0, "nas_5gs.seq_no", "7"},
		{"ngap HandoverRequest", 0, "ngap.e_RAB_ID", "5 5 6 7"},
		{"ngap HandoverRequest", 0, "ngap.fiveQI", "9 8 5 1"},
		{"ngap HandoverRequest", 0, "ngap.guaranteedFlowBitRateDL", "64500"},
		{"pfcp PFCP Session Modification Request", 0, "pfcp.qfi_value", "0x01 0x02"},
	} {
		var shown []string
		for _, f := range read[c.message][c.index].Find(c.field) {
			shown = append(shown, f.Show)
		}
		equal(t, c.message+": "+c.field, strings.Join(shown, " "), c.want)
	}
}
