package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/security"
)

func played(t *testing.T, name string) *nodes {
	t.Helper()
	n, err := procedures[slices.IndexFunc(procedures, func(p procedure) bool { return p.name == name })].play()
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestDiagramsFitAndRepeat(t *testing.T) {
	var first, second strings.Builder
	if err := errors.Join(run(&first, "", ""), run(&second, "", "")); err != nil {
		t.Fatal(err)
	}
	if first.String() != second.String() {
		t.Error("two runs differ")
	}
	for line := range strings.Lines(first.String()) {
		if len(line) > 100 {
			t.Errorf("too wide: %s", line)
		}
	}
	for _, want := range []string{
		"gNB  AMF  SMF  UPF  SGW  MME  eNB   [the gNB decides on a handover]\n |--->|    |    |    |    |    |    NGAP   HandoverRequired: fivegs-to-eps\n",
		" |    |<------------------|    |    GTPv2  Forward Relocation Request: APNs internet, ims\n",
		" |<=============|    |    |    |    GTP-U  End Marker: TEID 0x1f02, QFI 3\n",
	} {
		if !strings.Contains(first.String(), want) {
			t.Errorf("the diagrams lack\n%s", want)
		}
	}
}

func TestGoldenVectorsAreCurrent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "golden.jsonl")
	if err := run(io.Discard, "", path); err != nil {
		t.Fatal(err)
	}
	lines := func(path string) []string { return strings.Split(string(must(os.ReadFile(path))), "\n") }
	if diff := cmp.Diff(lines("../../vectors/golden.jsonl"), lines(path)); diff != "" {
		t.Errorf("if this change is meant, run go generate ./vectors (-committed +sent):\n%s", diff)
	}
}

// KAMF' is in no message, so tshark cannot find it.
func TestAMFHoldsTheMappedKey(t *testing.T) {
	for name, want := range map[string]string{"eps-to-5gs": kamfAfterHandover, "idle-to-5gs": kamfAfterIdle} {
		if got := fmt.Sprintf("%x", played(t, name).amf.ue.Security.KAMF.Octets()); got != want {
			t.Errorf("%s: KAMF' is %s, want %s", name, got, want)
		}
	}
}

func TestUEComesBackAsItLeftAndNothingStaysBehind(t *testing.T) {
	before := newNodes()
	for _, name := range []string{"eps-to-5gs", "idle-to-5gs"} {
		after := played(t, name)
		for i, was := range before.smf.sessions {
			is := after.smf.sessions[i]
			if diff := cmp.Diff(was.Session, is.Session); diff != "" || is.IPv4 != was.IPv4 || is.IPv6 != was.IPv6 {
				t.Errorf("%s: session %d has %v and %v, and (-before +after):\n%s", name, was.ID, is.IPv4, is.IPv6, diff)
			}
			if got, want := slices.Collect(is.Bearers.All()), slices.Collect(was.Bearers.All()); !slices.Equal(got, want) {
				t.Errorf("%s: the bearers are %v, want %v", name, got, want)
			}
		}
		if left := []int{len(after.mme.ue.PDNConnections), after.sgw.forwarder.Table.Len(), after.upf.forwarder.Table.Len()}; slices.Max(left) > 0 {
			t.Errorf("%s: the MME's connections, the SGW's tunnels and the UPF's number %v", name, left)
		}
	}
}

func TestRefusalIsSentAndReported(t *testing.T) {
	n := newNodes() // whose AMF has already seen the count of the UE's TAU Request
	if err := n.play(idleToEPS(n)); !errors.Is(err, security.ErrIntegrity) {
		t.Errorf("got %v, want a failed integrity check", err)
	}
	response, ok := n.trace[len(n.trace)-1].message.(*gtpv2.ContextResponse)
	if !ok || response.Cause.Value != gtpv2.CauseUserAuthenticationFailed {
		t.Errorf("the last message is not a Context Response that refuses:\n%s", ladder("", n.trace))
	}
}
