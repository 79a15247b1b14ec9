package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/gtpu"
)

func TestSelfTest(t *testing.T) {
	for _, payload := range []string{"8", "1400", "9000"} {
		var stdout, stderr bytes.Buffer
		if status := run(t.Context(), []string{"-selftest", "-packets", "300", "-payload", payload}, &stdout, &stderr); status != 0 {
			t.Fatalf("status %d: %s", status, &stderr)
		}
		for _, name := range []string{"plain copy loop", "relay, batched"} {
			if !regexp.MustCompile(`127.0.0.1 +` + name + ` +[1-9]\d* packets/s .* 300 packets`).Match(stdout.Bytes()) {
				t.Errorf("no rate for %q in:\n%s", name, &stdout)
			}
		}
	}
}

func TestParseRule(t *testing.T) {
	for text, want := range map[string]gtpu.Rule{
		"teid=0x105,insert=1,to=0x51@127.0.0.2": {TEID: 0x105, Action: gtpu.InsertQFI, QFI: 1, Peer: netip.MustParseAddrPort("127.0.0.2:2152"), PeerTEID: 0x51},
		"teid=81,remove=1+2,to=5@[::1]:9000":    {TEID: 81, Action: gtpu.RemoveQFI, MatchQFIs: []uint8{1, 2}, Peer: netip.MustParseAddrPort("[::1]:9000"), PeerTEID: 5},
		"to=0@::1,teid=1":                       {TEID: 1, Action: gtpu.Relay, Peer: netip.MustParseAddrPort("[::1]:2152")},
	} {
		got, err := parseRule(text)
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%s: error %v, (-want +got):\n%s", text, err, diff)
		}
	}
}

func TestWrongUsage(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for args, want := range map[string]string{
		"":                                      "either -selftest or",
		"-selftest more":                        "unexpected argument",
		"-selftest -payload 7":                  "-payload 8 to 9000",
		"-rule teid=1":                          "needs to=",
		"-rule teid=1,to=2":                     "TEID@address",
		"-rule teid=1,to=2@::1":                 "its family",
		"-rule teid=1,insert=64,to=2@127.0.0.2": "out of range",
		"-rule teid=1,insert=1,remove=1,to=2@127.0.0.2":           "at most one",
		"-rule teid=1,to=1@127.0.0.1":                             "this relay",
		"-rule teid=1,to=2@127.0.0.2 -rule teid=1,to=3@127.0.0.2": "earlier rule",
	} {
		var stderr bytes.Buffer
		if status := run(ended, strings.Fields(args), io.Discard, &stderr); status != 2 || !strings.Contains(stderr.String(), want) {
			t.Errorf("%q: status %d, want 2 and %q in:\n%s", args, status, want, &stderr)
		}
	}
	if checkReach(netip.AddrPortFrom(netip.IPv6Unspecified(), gtpu.Port), nil) == nil {
		t.Error("an unspecified address to listen on was accepted")
	}
}

// Runs of one size are joined by offload; the sizes between them must not be.
func TestRelayKeepsOrderAndAnswersEcho(t *testing.T) {
	for _, addr := range []netip.Addr{ipv4Loopback(), netip.IPv6Loopback()} {
		t.Run(addr.String(), func(t *testing.T) {
			peer, err := openSocket(netip.AddrPortFrom(addr, 0))
			if err != nil {
				t.Skip(err)
			}
			defer peer.Close()
			ctx, stop := context.WithTimeout(t.Context(), 20*time.Second)
			defer stop()
			output, stdout := io.Pipe()
			go func() {
				run(ctx, []string{"-listen", netip.AddrPortFrom(addr, 0).String(), "-rule", fmt.Sprint("teid=1,insert=5,to=2@", peer.local)}, stdout, stdout)
				stdout.Close()
			}()
			lines := bufio.NewScanner(output)
			lines.Scan()
			relay, err := netip.ParseAddrPort(strings.TrimPrefix(lines.Text(), "listening on "))
			if err != nil {
				t.Fatal(lines.Text())
			}

			var sent, want [][]byte
			for number, size := range []byte{20, 20, 20, 4, 20, 30, 30} {
				payload := bytes.Repeat([]byte{byte(number)}, int(size))
				sent = append(sent, append([]byte{0x30, 0xff, 0, size, 0, 0, 0, 1}, payload...))
				want = append(want, append([]byte{0x34, 0xff, 0, size + 8, 0, 0, 0, 2, 0, 0, 0, 0x85, 1, 0, 5, 0}, payload...))
			}
			sent = append(sent, []byte{0x30}, []byte{0x30, 0xfe, 0, 0, 0, 0, 0, 1}, []byte{0x32, 1, 0, 4, 0, 0, 0, 0, 0xab, 0xcd, 0, 0})
			want = append(want, []byte{0x34, 0xfe, 0, 8, 0, 0, 0, 2, 0, 0, 0, 0x85, 1, 0, 5, 0},
				[]byte{0x32, 2, 0, 13, 0, 0, 0, 0, 0xab, 0xcd, 0, 0, 14, 0, 231, 0, 4})
			for _, packet := range sent {
				if _, err := peer.WriteToUDPAddrPort(packet, relay); err != nil {
					t.Fatal(err)
				}
			}
			if err := peer.SetDeadline(time.Now().Add(10 * time.Second)); err != nil {
				t.Fatal(err)
			}
			var got [][]byte
			for range want {
				buf := make([]byte, 2048)
				n, err := peer.Read(buf)
				if err != nil {
					t.Fatal(err)
				}
				if buf[1] == byte(gtpu.MessageTypeEchoResponse) {
					n -= 4 // the time of starting
				}
				got = append(got, buf[:n])
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}

			stop()
			if lines.Scan(); lines.Text() != "Forwarded=8 Echo=1 Malformed=1 Unsent=0" {
				t.Errorf("counters: %q", lines.Text())
			}
		})
	}
}
