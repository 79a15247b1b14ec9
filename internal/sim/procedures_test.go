package sim

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/security"
)

func played(t *testing.T, name string) *World {
	t.Helper()
	all := Procedures()
	w, err := all[slices.IndexFunc(all, func(p Procedure) bool { return p.Name == name })].Play(Scenario(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func registered(t *testing.T, c Config) *World {
	t.Helper()
	w := New(c)
	t.Cleanup(w.Close)
	w.Do(w.Register)
	return w
}

// KAMF' is in no message. The values were computed from TS 33.501 Annex A, apart from this module.
func TestAMFHoldsTheMappedKey(t *testing.T) {
	for name, want := range map[string]string{
		"eps-to-5gs":  "0f1d940079407fa4f2cf04c7e935cad6401f8ce8ab7cf15b4b6ed42a07432b19",
		"idle-to-5gs": "128eb3daf750c860752df5aaa3d586a7723c2885beaa9100c7e6461351efe195",
	} {
		if got := fmt.Sprintf("%x", played(t, name).amf.ue.Security.KAMF.Octets()); got != want {
			t.Errorf("%s: KAMF' is %s, want %s", name, got, want)
		}
	}
}

func TestUEComesBackAsItLeft(t *testing.T) {
	before := registered(t, Scenario())
	for _, name := range []string{"eps-to-5gs", "idle-to-5gs", "cancel-to-eps"} {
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
	}
}

func TestProceduresEndQuiet(t *testing.T) {
	for _, p := range Procedures() {
		s := &simulation{World: played(t, p.Name)}
		s.checkNothingIsHeld()
		s.checkAgreement()
		if err := s.Err(); err != nil {
			t.Errorf("%s: %v", p.Name, err)
		}
	}
}

func TestReplayedTAURequestIsRefused(t *testing.T) {
	w := registered(t, Scenario())
	w.UE.Security.NextUplink-- // the AMF has already seen this count
	w.Do(w.MoveIdle)
	if len(w.Refusals) == 0 || !errors.Is(w.Refusals[0].Err, security.ErrIntegrity) {
		t.Errorf("got %v, want a failed integrity check", w.Refusals)
	}
	response, ok := w.Trace[len(w.Trace)-1].Message.(*gtpv2.ContextResponse)
	if !ok || response.Cause.Value != gtpv2.CauseUserAuthenticationFailed {
		t.Errorf("the last message is %v, want a Context Response that refuses", w.Trace[len(w.Trace)-1].Message)
	}
}
