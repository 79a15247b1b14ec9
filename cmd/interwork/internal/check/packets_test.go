package check_test

import (
	"slices"
	"testing"

	"github.com/interwork/interwork/cmd/interwork/internal/check"
	"github.com/interwork/interwork/cmd/interwork/internal/crowd"
	"github.com/interwork/interwork/gtpu"
)

func teidOf(t crowd.Trace, packet int) uint32 {
	m, _ := t[indexOf(t, "G-PDU", packet)].Decode()
	g, _ := m.(*gtpu.GPDU)
	return g.TEID
}

// In both directions three packets take three hops each, and the third is of another bearer.
const hops, otherBearer = 3, 6

func TestPacketOnAnotherBearersTunnel(t *testing.T) {
	for _, name := range []string{"5gs-to-eps", "eps-to-5gs"} {
		trace := procedure(name)
		for hop := range hops {
			wrong := crowd.Edit(trace, hop, func(m *gtpu.GPDU) { m.TEID = teidOf(trace, otherBearer+hop) })
			if len(runTrace(wrong).faults()) == 0 {
				t.Errorf("%s, hop %d: no finding", name, hop)
			}
		}
	}
}

func TestPacketOnAnotherUEsTunnel(t *testing.T) {
	for _, name := range []string{"5gs-to-eps", "eps-to-5gs"} {
		for hop := range hops {
			const culprit, neighbour = 2, 1
			r := run(crowd.Interleave(1, 6, 6, func(ue int, _ uint16) crowd.Trace {
				trace := procedure(name).Stamp(ue, uint16(ue))
				if ue == culprit {
					return crowd.Edit(trace, hop, func(m *gtpu.GPDU) { m.TEID = neighbour<<16 | m.TEID&0xffff })
				}
				return trace
			})).wrong()
			if !slices.ContainsFunc(r, func(p check.Procedure) bool { return p.UE == crowd.IMSI(culprit).String() }) {
				t.Errorf("%s, hop %d: %v", name, hop, r)
			}
		}
	}
}

func TestPacketThatTheNextNodeDrops(t *testing.T) {
	for _, name := range []string{"5gs-to-eps", "eps-to-5gs"} {
		trace := crowd.Edit(procedure(name), 0, func(m *gtpu.GPDU) { m.TEID = 0xdead })
		first := indexOf(trace, "G-PDU", 0)
		expect(t, slices.Delete(trace, first+1, first+hops), "forwarded packet: TEID 0x0000dead")
	}
}

func TestQFIIsAddedAndRemoved(t *testing.T) {
	trace := procedure("eps-to-5gs")
	expect(t, crowd.Edit(trace, hops-1, func(m *gtpu.GPDU) { m.Extensions = nil }), "none in GTP-U G-PDU (frame 15), expected one of [1 2]")
	container := []gtpu.Extension{{DownlinkPDUSession: &gtpu.DownlinkPDUSession{QFI: 1}}}
	expect(t, crowd.Edit(procedure("5gs-to-eps"), 1, func(m *gtpu.GPDU) { m.Extensions = container }), "1 in GTP-U G-PDU (frame 18), expected none")
}

func TestEndMarkersComeLast(t *testing.T) {
	for _, name := range []string{"5gs-to-eps", "eps-to-5gs"} {
		trace := procedure(name)
		for hop := range hops {
			at := indexOf(trace, "G-PDU", hop)
			marker := slices.IndexFunc(trace, func(m crowd.Message) bool {
				decoded, _ := m.Decode()
				end, ok := decoded.(*gtpu.EndMarker)
				return ok && end.TEID == teidOf(trace, hop)
			})
			late := slices.Insert(slices.Clone(trace), marker+1, trace[at])
			expect(t, slices.Delete(late, at, at+1), "data after the End Marker")
			expect(t, slices.Delete(slices.Clone(trace), marker, marker+1), "none after the data")
		}
	}
}
