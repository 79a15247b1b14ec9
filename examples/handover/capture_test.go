package main

import (
	"encoding/hex"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/internal/sim/report"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// captures are the files that -out writes, as tshark reads them with no settings.
type captures map[string][]reference.Field

// readCaptures reads those of which values are expected.
func readCaptures(t *testing.T) captures {
	dir := filepath.Join(t.TempDir(), "new")
	if err := run(io.Discard, options{captureDir: dir}); err != nil {
		t.Fatal(err)
	}
	c := captures{}
	for _, e := range expectations() {
		if c[e.procedure] == nil {
			c[e.procedure] = reference.DissectFile(t, filepath.Join(dir, e.procedure+".pcap"))
		}
	}
	return c
}

// sent returns the messages of a procedure, which its capture file has in the same order.
func sent(t *testing.T, name string) []sim.Record { return played(t, name).Trace }

// values returns a field's values in the packets, with octets as plain hex.
func values(field string, packets ...reference.Field) string {
	var all []string
	for _, p := range packets {
		for _, f := range p.Find(field) {
			if octets := strings.ReplaceAll(f.Show, ":", ""); len(f.Show) == len(octets)/2*3-1 {
				f.Show = octets
			}
			all = append(all, f.Show)
		}
	}
	return strings.Join(all, " ")
}

type fields map[string]string

func (want fields) check(t *testing.T, what string, packets ...reference.Field) {
	t.Helper()
	for field, value := range want {
		if got := values(field, packets...); got != value {
			t.Errorf("%s: %s is %q, want %q", what, field, got, value)
		}
	}
}

func TestCaptures(t *testing.T) {
	c := readCaptures(t)
	t.Run("values", c.testValues)
	t.Run("nsmf", c.testNsmf)
}

// TestEveryFrameIsSound has tshark read all procedures from one file, and verify the checksums.
func TestEveryFrameIsSound(t *testing.T) {
	var trace []sim.Record
	var places []string
	for _, p := range sim.Procedures() {
		for i, r := range sent(t, p.Name) {
			// tshark 4.0 reads every E-UTRAN F-Container as S1AP, even one that holds NGAP.
			if strings.HasSuffix(p.Name, "to-5gs") && takeContainer(r.Message) {
				r.Octets = must(r.Message.(codec.Message).MarshalBinary())
			}
			trace = append(trace, r)
			places = append(places, fmt.Sprintf("%s, frame %d, %s", p.Name, i+1, r.Message.MessageName()))
		}
	}
	frames := summarise(t, trace)
	if len(frames) != len(trace) {
		t.Fatalf("tshark read %d frames, want %d", len(frames), len(trace))
	}
	for i, frame := range frames {
		r, where := trace[i], places[i]
		dissector := strings.NewReplacer("gtpu", "gtp", "nsmf", "http2").Replace(r.Protocol)
		if layers := strings.Join(frame.Values("frame.protocols"), ""); !slices.Contains(strings.Split(layers, ":"), dissector) {
			t.Errorf("%s: read as %s", where, layers)
		}
		const good = "1"
		overIP := slices.Concat(frame.Values("udp.checksum.status"), frame.Values("tcp.checksum.status"), frame.Values("sctp.checksum.status"))
		ofIP := frame.Values("ip.checksum.status")
		bad := slices.ContainsFunc(slices.Concat(ofIP, overIP), func(s string) bool { return s != good })
		if bad || len(overIP) == 0 || r.Source.Is4() && len(ofIP) == 0 {
			t.Errorf("%s: the checksums' statuses are %v and %v", where, ofIP, overIP)
		}
		checkSound(t, where, frame)
	}
}

// summarise returns the few fields that say whether each frame of a trace is sound.
func summarise(t *testing.T, trace []sim.Record) (frames []reference.Field) {
	path := filepath.Join(t.TempDir(), "all.pcap")
	if err := report.WriteCapture(path, trace); err != nil {
		t.Fatal(err)
	}
	names := []string{
		"frame.protocols", "ip.checksum.status", "udp.checksum.status", "tcp.checksum.status", "sctp.checksum.status",
		"_ws.malformed", "_ws.expert.severity", "_ws.expert.message",
	}
	args := []string{"-r", path, "-T", "fields", "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE", "-o", "sctp.checksum:CRC-32C"}
	for _, name := range names {
		args = append(args, "-e", name)
	}
	for line := range strings.Lines(string(reference.Tshark(t, args...))) {
		var frame reference.Field
		for i, column := range strings.Split(strings.TrimSuffix(line, "\n"), "\t") {
			for value := range strings.FieldsFuncSeq(column, func(r rune) bool { return r == ',' }) {
				frame.Children = append(frame.Children, reference.Field{Name: names[i], Show: value})
			}
		}
		frames = append(frames, frame)
	}
	return frames
}

func takeContainer(m sim.Message) bool {
	switch m := m.(type) {
	case *gtpv2.ForwardRelocationRequest:
		m.EUTRANTransparentContainer = nil
	case *gtpv2.ForwardRelocationResponse:
		m.EUTRANTransparentContainer = nil
	default:
		return false
	}
	return true
}

// checkSound allows only notes, by which tshark says that it does not know part of an IE.
func checkSound(t *testing.T, where string, p reference.Field) {
	t.Helper()
	const note = "4194304"
	if p.Malformed() || slices.ContainsFunc(p.Values("_ws.expert.severity"), func(s string) bool { return s != note }) {
		t.Errorf("%s: tshark says %q", where, p.Values("_ws.expert.message"))
	}
}

func (c captures) testValues(t *testing.T) {
	for _, e := range expectations() {
		var packets []reference.Field
		for i, r := range sent(t, e.procedure) {
			if r.From.String()+">"+r.To.String() == e.path && r.Message.MessageName() == e.message {
				packets = append(packets, c[e.procedure][i])
			}
		}
		what := fmt.Sprintf("%s, %s %s", e.procedure, e.path, e.message)
		if len(packets) == 0 {
			t.Errorf("%s was not sent", what)
		}
		e.want.check(t, what, packets...)
	}
}

// TestInnerContainers has tshark read what it leaves as octets in the capture files, or
// reads as another type.
func TestInnerContainers(t *testing.T) {
	dissect := func(what, dissector string, octets []byte, want fields) reference.Field {
		p := reference.Dissect(t, dissector, octets)[0]
		checkSound(t, what, p)
		want.check(t, what, p)
		return p
	}
	octetsOf := func(p reference.Field, field string) []byte { return must(hex.DecodeString(values(field, p))) }

	// Only an NG Setup, or a setting, tells tshark that the target is a gNB and not an ng-eNB.
	path := filepath.Join(t.TempDir(), "eps-to-5gs.pcap")
	if err := report.WriteCapture(path, sent(t, "eps-to-5gs")); err != nil {
		t.Fatal(err)
	}
	nr := reference.DissectFile(t, path, "-Y", "ngap.procedureCode == 13", "-o", "ngap.dissect_target_ng_ran_container_as:gNB")
	for _, p := range nr {
		checkSound(t, "NR RRC", p)
	}
	fields{"nr-rrc.ue_CapabilityRAT_List": "0", "nr-rrc.keySetChangeIndicator": "1", "nr-rrc.nextHopChainingCount": "0", "nr-rrc.nas_Container": nasContainer}.check(t, "NR RRC", nr...)

	// In S1AP it reads the RANAP layer.
	var toTarget, toSource []byte
	for _, r := range sent(t, "srvcc") {
		switch m := r.Message.(type) {
		case *ngap.HandoverRequired:
			toTarget = m.SourceToTargetTransparentContainer
		case *ngap.HandoverCommand:
			toSource = m.TargetToSourceTransparentContainer
		}
	}
	rncID := mapping.Target{Kind: mapping.TargetRNC, PLMN: sim.Scenario().AMF.GUAMI.PLMN, ID: 0x23, AreaCode: 0x2b}
	required := &s1ap.HandoverRequired{
		HandoverType: s1ap.HandoverTypeLTEToUTRAN, Cause: s1ap.Cause{RadioNetwork: new(s1ap.CauseRadioNetworkUnspecified)},
		TargetID: must(mapping.TargetToS1AP(rncID)), SourceToTargetTransparentContainer: toTarget,
	}
	p := dissect("RANAP to the target", "s1ap", must(required.MarshalBinary()), fields{"ranap.relocationType": "1", "ranap.targetCellId": "2293761"})
	dissect("RRC to the target", "rrc.s_to_trnc_cont", octetsOf(p, "ranap.rRC_Container"), fields{"rrc.gsm_Classmark2": "3303575826", "rrc.start_CS": "000000"})

	command := &s1ap.HandoverCommand{HandoverType: s1ap.HandoverTypeLTEToUTRAN, TargetToSourceTransparentContainer: toSource}
	p = dissect("RANAP to the source", "s1ap", must(command.MarshalBinary()), nil)
	dissect("RRC to the source", "rrc.irat.ho_to_utran_cmd", octetsOf(p, "ranap.rRC_Container"), fields{"rrc.uarfcn_DL": "10700", "rrc.maxAllowedUL_TX_Power": "24"})
}
