package main

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/interwork/interwork/cmd/interwork/internal/crowd"
	"github.com/interwork/interwork/gtpv2"
)

// twentyUEs has each of four procedures five times, with five UEs at once, which take over each other's IDs.
func twentyUEs() crowd.Trace {
	traces := []crowd.Trace{played("5gs-to-eps"), played("eps-to-5gs"), played("cancel-to-eps"), played("direct-to-5gs")}
	return slices.Collect(crowd.Interleave(1, 20, 5, func(ue int, slot uint16) crowd.Trace { return traces[ue%len(traces)].Stamp(ue, slot) }))
}

var frameNumber = regexp.MustCompile(`(?m)^ *(\d+) `)

func TestFlowOfOneUE(t *testing.T) {
	trace := twentyUEs()
	path := oneCapture(t, trace)
	for _, ue := range []int{0, 5, 10, 19} {
		// Equal packets share an arrow, and no message names the tunnels of the path before the handover.
		var got, want []int
		for i, m := range trace {
			if m.UE == ue && m.Protocol != "gtpu" {
				want = append(want, i+1)
			}
		}
		for _, match := range frameNumber.FindAllStringSubmatch(interwork("", "flow", "-ue", crowd.IMSI(ue).String(), path).Stdout, -1) {
			if frame, _ := strconv.Atoi(match[1]); trace[frame-1].Protocol != "gtpu" || trace[frame-1].UE != ue {
				got = append(got, frame)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("UE %d has frames\n%v, want\n%v", ue, got, want)
		}
	}
}

func TestFlowTakesAnyIdentity(t *testing.T) {
	other := played("cancel-to-5gs").Stamp(1, 1)
	other = crowd.Edit(other, 0, func(m *gtpv2.ForwardRelocationRequest) {
		m.MSISDN, m.MMContext.EPS.UE.MEI = nil, ""
		for i := range m.PDNConnections {
			m.PDNConnections[i].IPv4Address, m.PDNConnections[i].IPv6Address = nil, nil
		}
	})
	path := oneCapture(t, slices.Concat(played("idle-to-5gs"), played("5gs-to-eps"), other))
	want := interwork("", "flow", "-ue", "999123000000001", path)
	if !strings.Contains(want.Stdout, "Context Request") || strings.Contains(want.Stdout, "HandoverCancel") {
		t.Fatal(want)
	}
	for _, identity := range []string{
		"imsi-999123000000001", "imeisv-0012345600000101", "00123456000001", "+15555550100", "msisdn-15555550100",
		"guti-999123cafe55c0ffee01", "5g-guti-999123cafe55c0ffee01", "0xc0ffee01", "198.51.100.2", "2001:db8:0:1::77",
		"201", "AMF-UE-NGAP-ID=201", "eNB-UE-S1AP-ID=701", "teid=0x5f01", "seid=1025",
	} {
		if got := interwork("", "flow", "-ue", identity, path); got != want {
			t.Errorf("-ue %s: %+v", identity, got)
		}
	}
	expect(t, interwork("", "flow", "-ue", "001010000000001", path), result{"", "interwork: no message is known to belong to that UE\n", 1})
	for _, args := range [][]string{{"-ue", "who?"}, {"-name", "192.0.2.1"}, {"-name", "gnb=192.0.2.1"}} {
		if got := interwork("", append([]string{"flow", path}, args...)...); got.Status != 2 {
			t.Errorf("%q: %+v", args, got)
		}
	}
}

func TestFlowShowsWhatWentWrong(t *testing.T) {
	trace := crowd.Edit(played("5gs-to-eps"), 0, func(m *gtpv2.CreateSessionResponse) {
		m.BearerContexts[0].Cause.Value = gtpv2.CauseNoResourcesAvailable
	})
	trace = append(trace[:5:5], trace[4], trace[4])
	paths := capturesByProtocol(t, trace)
	expect(t, interwork("", "flow", "-name", "192.0.2.5=sgw-east", paths[0], paths[2]), result{Stdout: `frame      time  gNB 192.0.2.1  AMF 192.0.2.2  MME 192.0.2.6  sgw-east
  1:1  0.000000        |------------->|              |           |  NGAP HandoverRequired (fivegs-to-eps, time-critical-handover) [unanswered in the capture] [UE 999123000000001]
  2:1  0.001000        |              |------------->|           |  GTPv2 Forward Relocation Request [unanswered in the capture] [UE 999123000000001]
  2:2  0.002000        |              |              |---------->|  GTPv2 Create Session Request (internet.mnc123.mcc999.gprs) [UE 999123000000001]
  2:3  0.003000        |              |              |<----------|  GTPv2 Create Session Response (RequestAccepted) [bearer 5 refused: NoResourcesAvailable] [UE 999123000000001]
  2:4  0.004000        |              |              |---------->|  GTPv2 Create Session Request (ims.mnc123.mcc999.gprs) [unanswered] [UE 999123000000001]
  2:5  0.005000        |              |              |---------->|  GTPv2 Create Session Request (ims.mnc123.mcc999.gprs) [retransmission of 2:4] [UE 999123000000001]
  2:6  0.006000        |              |              |---------->|  GTPv2 Create Session Request (ims.mnc123.mcc999.gprs) [retransmission of 2:4] [UE 999123000000001]
`})
}
