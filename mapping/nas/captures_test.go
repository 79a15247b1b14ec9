package nas_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping/nas"
)

// valueParts visits each IE below f whose value part begins with a field that starts accepts.
func valueParts(f reference.Field, starts func(reference.Field) bool, visit func(ie reference.Field, value []byte)) {
	for _, child := range f.Children {
		if starts(child) {
			visit(f, unhex(f.Hex)[child.Pos-f.Pos:])
			return
		}
		valueParts(child, starts, visit)
	}
}

func named(name string) func(reference.Field) bool {
	return func(f reference.Field) bool { return f.Name == name }
}

func titled(title string) func(reference.Field) bool {
	return func(f reference.Field) bool { return f.Name == "" && strings.HasPrefix(f.Show+" ", title+" ") }
}

func TestRealTraffic(t *testing.T) {
	t.Parallel()
	var packets reference.Field
	for _, file := range []string{"5g-roaming-hr.pcapng", "ngap_setup.pcap", "testsimple.pcapng", "volte.pcapng"} {
		packets.Children = append(packets.Children, reference.DissectFile(t, reference.Path(t, "captures/"+file),
			"-o", "nas-5gs.null_decipher:TRUE", "-Y", "nas_5gs.sm.qfi || gsm_a.gm.sm.tft.op_code || gsm_a.gm.sm.pco_pid")...)
	}
	// agrees compares one field of each of an IE's entries with tshark's reading.
	agrees := func(starts func(reference.Field) bool, field string, read func(ie reference.Field, value []byte) []string) {
		var count int
		valueParts(packets, starts, func(ie reference.Field, value []byte) {
			count++
			same(t, field, read(ie, value), ie.Values(field))
		})
		if t.Logf("%s: %d IEs", field, count); count == 0 {
			t.Errorf("no IE with %s", field)
		}
	}
	agrees(named("gsm_a.gm.sm.tft.op_code"), "gsm_a.gm.sm.tft.packet_evaluation_precedence", func(_ reference.Field, value []byte) (shown []string) {
		template := must(decode[nas.TFT](value))
		inverts(t, template)
		for _, f := range template.Filters {
			shown = append(shown, fmt.Sprintf("0x%02x", f.Precedence))
		}
		return shown
	})
	agrees(titled("QoS rule 1"), "nas_5gs.sm.qfi", func(_ reference.Field, value []byte) (shown []string) {
		rules := must(decode[nas.QoSRules](value))
		inverts(t, rules)
		for _, r := range rules {
			shown = append(shown, fmt.Sprint(r.QFI))
		}
		return shown
	})
	agrees(titled("QoS flow description 1"), "nas_5gs.sm.5qi", func(_ reference.Field, value []byte) (shown []string) {
		flows := must(decode[nas.QoSFlowDescriptions](value))
		inverts(t, flows)
		for _, f := range flows {
			shown = append(shown, fmt.Sprint(*f.FiveQI))
		}
		return shown
	})
	agrees(named("gsm_a.gm.sm.ext"), "gsm_a.gm.sm.pco_pid", func(ie reference.Field, value []byte) (shown []string) {
		if ie.Values("gsm_a.gm.sm.link_dir")[0] == "1" {
			pco := must(decode[nas.DownlinkPCO](value))
			same(t, "strict check", pco.Check(), nil)
			var servers []string
			for _, server := range pco.Configuration().DNS {
				servers = append(servers, server.String())
			}
			same(t, "DNS servers", servers, slices.Concat(ie.Values("gsm_a.gm.sm.pco.dns.ipv4"), ie.Values("gsm_a.gm.sm.pco.dns.ipv6")))
			same(t, "IPCP packets", len(pco.Configuration().IPCP), len(ie.Find("ipcp")))
			return containerIDs(pco.Other)
		}
		pco := must(decode[nas.UplinkPCO](value))
		same(t, "strict check", pco.Check(), nil)
		same(t, "IPCP packets", len(pco.Request().IPCP), len(ie.Find("ipcp")))
		return containerIDs(pco.Other)
	})
}

func containerIDs(containers []nas.Container) (shown []string) {
	for _, c := range containers {
		shown = append(shown, fmt.Sprintf("0x%04x", c.ID))
	}
	return shown
}
