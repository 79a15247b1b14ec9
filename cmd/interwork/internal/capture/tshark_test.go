package capture

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/internal/test/reference"
)

// tsharkFinds lists the messages of a file by frame, protocol, addresses and size.
func tsharkFinds(t *testing.T, path string) []string {
	t.Helper()
	ends := regexp.MustCompile(`Src(?: Port)?: ([0-9a-f.:]+).*Dst(?: Port)?: ([0-9a-f.:]+)`)
	var found []string
	// The filter leaves only the first line of each layer but ICMP, which has the layers that it quotes.
	for i, packet := range reference.DissectFile(t, path, "-J", "icmp", "-o", `uat:user_dlts:"User 5 (DLT=152)","ngap","0","","0",""`) {
		addresses, ports := []string{"invalid IP", "invalid IP"}, []string{"0", "0"}
		var stack []reference.Field
		for _, layer := range packet.Children {
			stack = append(append(stack, layer), layer.Children...)
		}
		for _, layer := range stack {
			name, size := layer.Name, layer.Size
			switch name {
			case "ip", "ipv6":
				addresses = ends.FindStringSubmatch(layer.ShowName)[1:]
			case "udp", "sctp":
				if match := ends.FindStringSubmatch(layer.ShowName); match != nil {
					ports = match[1:]
				}
			case "gtp": // tshark's layer is the header alone
				name, size = "gtpu", 0
				fallthrough
			case "ngap", "s1ap", "gtpv2", "pfcp":
				found = append(found, fmt.Sprint(i+1, " ", name, addresses, ports, size))
			}
		}
	}
	return found
}

func TestFindsWhatTsharkFinds(t *testing.T) {
	paths, err := filepath.Glob(reference.Path(t, "captures/*.pcap*"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no captures: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			file, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			payloads, _, err := readAll(file, "")
			if err != nil {
				t.Fatal(err)
			}
			var got []string
			for _, p := range payloads {
				size := len(p.Data)
				if p.Protocols[0] == GTPU {
					size = 0
				}
				if !p.Guess {
					addresses := []string{p.Source.Addr().String(), p.Destination.Addr().String()}
					got = append(got, fmt.Sprint(p.Frame, " ", p.Protocols[0], addresses, []uint16{p.Source.Port(), p.Destination.Port()}, size))
				}
			}
			if diff := cmp.Diff(tsharkFinds(t, path), got); diff != "" || len(got) == 0 {
				t.Errorf("%d messages (-tshark +ours):\n%s", len(got), diff)
			}
		})
	}
}
