package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/transport"
	"github.com/interwork/interwork/vectors"
)

// TestPeerProcess is the command, in the processes that the other tests start.
func TestPeerProcess(t *testing.T) {
	args := os.Getenv("INTERWORK_TEST_PEER")
	if args == "" {
		t.Skip("the other tests of peer run this")
	}
	os.Exit(run(strings.Split(args, "\n"), os.Stdin, os.Stdout, os.Stderr, false))
}

// A peerProcess listens at address, and wait returns all that it printed and its status.
type peerProcess struct {
	address string
	process *os.Process
	wait    func() (string, int)
}

func startPeer(t *testing.T, args ...string) peerProcess {
	t.Helper()
	if runtime.GOARCH == "386" && testing.Short() {
		t.Skip("an emulator cannot start the test program again")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, os.Args[0], "-test.run=^TestPeerProcess$")
	cmd.Env = append(os.Environ(), "INTERWORK_TEST_PEER="+strings.Join(append([]string{"peer"}, args...), "\n"))
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	pipe, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	stdout := bufio.NewReader(pipe)
	first, _ := stdout.ReadString('\n')
	address, ok := strings.CutPrefix(strings.TrimSpace(first), "listening on ")
	rest := make(chan []byte, 1)
	go func() {
		text, _ := io.ReadAll(stdout) // what was read is checked
		rest <- text
	}()
	wait := func() (string, int) {
		text := <-rest
		_ = cmd.Wait() // the status says it
		return string(text) + stderr.String(), cmd.ProcessState.ExitCode()
	}
	if !ok {
		text, status := wait()
		t.Fatalf("the peer began with %q and ended with %d:\n%s", first, status, text)
	}
	return peerProcess{address, cmd.Process, wait}
}

func (p peerProcess) expect(t *testing.T, wantStatus int, wants ...string) {
	t.Helper()
	text, status := p.wait()
	for _, want := range wants {
		if !strings.Contains(text, want) || status != wantStatus {
			t.Errorf("want status %d and %q, got %d and:\n%s", wantStatus, want, status, text)
			return
		}
	}
}

func TestPeersAgainstEachOther(t *testing.T) {
	const completed, cancelled, refused = "1 completed, 0 cancelled, 0 refused, 0 unfinished; 0 wrong", "0 completed, 1 cancelled", "0 cancelled, 1 refused"
	for _, roles := range [][2]string{{"mme", "amf"}, {"amf", "mme"}} {
		for _, c := range []struct {
			called, caller string
			outcome        string
			callerStatus   int
			callerSees     string
		}{
			{"-delay 0s", "-procedure handover", completed, 0, "Forward Relocation Complete Acknowledge"},
			{"-delay 0s", "-direct -imsi 00101123456789", completed, 0, "imsi-00101123456789"},
			{"-delay 1m", "-procedure cancel", cancelled, 0, "Relocation Cancel Response"},
			{"-q", "-procedure idle", completed, 0, "Context Acknowledge"},
			{"-q", "-procedure attach", completed, 0, "Identification Response"},
			{"-delay 0s -refuse-bearers 7", "-n 1", completed, 0, "HandoverCommand"},
			{"-refuse", "-n 1", refused, 1, "HandoverPreparationFailure"},
			{"-refuse", "-procedure idle", refused, 1, "IMSIOrIMEINotKnown"},
		} {
			t.Run(fmt.Sprint(roles[0], " ", c.called, " called with ", c.caller), func(t *testing.T) {
				t.Parallel()
				capture := filepath.Join(t.TempDir(), "n26.pcap")
				called := startPeer(t, append([]string{roles[0], "-listen", "127.0.0.1:0", "-n", "1", "-out", capture}, strings.Fields(c.called)...)...)
				caller := startPeer(t, append([]string{roles[1], "-peer", called.address}, strings.Fields(c.caller)...)...)
				caller.expect(t, c.callerStatus, c.outcome, c.callerSees)
				called.expect(t, 0, c.outcome)
				if got := interwork("", "decode", "-p", "gtpv2", capture); got.Status != 0 || len(lines(got.Stdout)) < 2 {
					t.Errorf("the capture reads as %+v", got)
				}
			})
		}
	}
}

func TestSilentPeer(t *testing.T) {
	called := startPeer(t, "mme", "-listen", "127.0.0.1:0", "-silent")
	startPeer(t, "amf", "-peer", called.address, "-timeout", "10ms").expect(t, 1, "1 unfinished", "wrong: imsi-999123000000001 Forward Relocation Request to", "no reply")
	if err := called.process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	called.expect(t, 0, "0 completed")
}

// goldenRequest returns a request whose F-TEIDs all have loopback addresses at which nobody listens.
func goldenRequest(t *testing.T, name string) *gtpv2.ForwardRelocationRequest {
	t.Helper()
	for _, v := range vectors.Golden() {
		var request gtpv2.ForwardRelocationRequest
		if v.Name != name || request.UnmarshalBinary(bytes.ReplaceAll(v.Bytes, []byte{192, 0, 2}, []byte{127, 0, 27})) != nil {
			continue
		}
		return &request
	}
	t.Fatalf("no vector is called %s", name)
	return nil
}

// caller is a program under test that answers the Complete Notification, and passes it on.
func caller(t *testing.T, notified chan<- uint32) *transport.GTPv2 {
	t.Helper()
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	endpoint, err := transport.NewGTPv2(conn, transport.GTPv2Config{Handler: func(_ context.Context, in *transport.Incoming[gtpv2.Message]) gtpv2.Message {
		notified <- in.Message.MessageHeader().TEID
		return &gtpv2.ForwardRelocationCompleteAcknowledge{Cause: gtpv2.Cause{Value: gtpv2.CauseRequestAccepted}}
	}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { endpoint.Close() })
	return endpoint
}

func TestPeerTakesAnySubscriberAndSaysWhatIsWrong(t *testing.T) {
	called := startPeer(t, "mme", "-listen", "127.0.0.1:0", "-n", "1", "-delay", "0s", "-refuse-bearers", "6")
	request := goldenRequest(t, "5gs-to-eps/amf-mme/forward-relocation-request")
	request.IMSI = new(ident.MustParseIMSI("00101987654321"))
	request.PDNConnections[0].APN = "corp"
	request.MMContext.EPS.NextHop.NCC = 1
	notified := make(chan uint32, 1)
	response, err := transport.Call[*gtpv2.ForwardRelocationResponse](t.Context(), caller(t, notified), netip.MustParseAddrPort(called.address), request)
	if err != nil || len(response.SetUpBearers) != 1 || *response.SetUpBearers[0].EBI != 5 {
		t.Fatalf("got %v and %v, want bearer 5 alone", response, err)
	}
	// The notification comes to where the request came from, and not to its F-TEID.
	if teid := <-notified; teid != request.SenderFTEID.TEID {
		t.Errorf("the notification has TEID %#x, want %#x", teid, request.SenderFTEID.TEID)
	}
	called.expect(t, 1, "imsi-00101987654321: handover to EPS, completed", "wrong:", "NCC")
}

func TestFullPeerRefuses(t *testing.T) {
	const room = 3
	called := startPeer(t, "amf", "-listen", "127.0.0.1:0", "-q", "-delay", "1h", "-max-ues", fmt.Sprint(room))
	endpoint, request := caller(t, nil), goldenRequest(t, "eps-to-5gs/mme-amf/forward-relocation-request")
	for i := range 2 * room {
		request.IMSI = new(ident.MustParseIMSI(fmt.Sprint("0010100000000", i)))
		request.SenderFTEID.TEID++
		want := gtpv2.CauseRequestAccepted
		if i >= room {
			want = gtpv2.CauseNoResourcesAvailable
		}
		response, err := transport.Call[*gtpv2.ForwardRelocationResponse](t.Context(), endpoint, netip.MustParseAddrPort(called.address), request)
		if err != nil || response.Cause.Value != want {
			t.Fatalf("UE %d: got %v and %v, want %v", i, response, err, want)
		}
	}
	if err := called.process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	called.expect(t, 0, "3 unfinished; 0 wrong")
}

func TestPeerUsage(t *testing.T) {
	for args, want := range map[string]string{
		"sgw":                         "mme or amf",
		"mme -listen 0.0.0.0:2123":    "needs one address",
		"mme -procedure idle":         "needs -peer",
		"amf -peer 192.0.2.6:2123":    "cannot be reached",
		"amf -refuse-bearers 5,16":    "want 1 to 15",
		"amf -peer 127.0.0.1:1 -n -1": "must be positive",
	} {
		if got := interwork("", append([]string{"peer"}, strings.Fields(args)...)...); got.Status != exitUsage || !strings.Contains(got.Stderr, want) {
			t.Errorf("%s: got %+v, want wrong usage and %q", args, got, want)
		}
	}
}
