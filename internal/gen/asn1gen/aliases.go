package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/interwork/interwork/internal/gen/asn1"
)

// initialisms are those that some Go names have as an ordinary word, such as
// Qos or Rssi. The list in docs/ngap-s1ap.md follows this one.
var initialisms = strings.Fields(`AIoT BT CAG DAPS DSL DT ECGI ENB EUTRA GEO GNSS GTP IAB ID LEO MCS MEO MICO MN MO MPS MT
	NAS NB NBIoT NG NGAP NPN NR NTP OM PDU PON PTP QoS RAN RSN RSSI RTT SRB TAU UE UEs UP UTRA WLAN XR`)

var capitalised = regexp.MustCompile(`[A-Z][a-z]+`)

// respelled returns a Go name with each of the initialisms in its usual form.
func respelled(name string) string {
	name = strings.ReplaceAll(name, "S1ap", "S1AP")
	return capitalised.ReplaceAllStringFunc(name, func(word string) string {
		i := slices.IndexFunc(initialisms, func(initialism string) bool { return strings.EqualFold(initialism, word) })
		if i < 0 {
			return word
		}
		return initialisms[i]
	})
}

// aliases gives a second name to each type and constant that respelled changes, unless that name is taken.
func (g *generator) aliases() {
	types, constants := g.exportedNames()
	taken := map[string]bool{}
	for _, name := range slices.Concat(types, constants) {
		taken[name] = true
	}
	declare := func(keyword, what string, names []string) {
		var lines []string
		for _, name := range names {
			if alias := respelled(name); !taken[alias] {
				taken[alias] = true
				lines = append(lines, alias+" = "+name)
			}
		}
		if lines != nil {
			g.printf("\n// Other names for %s, with their initialisms in the usual form.", what)
			g.printf("%s (\n%s\n)", keyword, strings.Join(lines, "\n"))
		}
	}
	declare("type", "types", types)
	declare("const", "constants", constants)
}

func (g *generator) exportedNames() (types, constants []string) {
	for _, t := range g.schema.Types {
		types = append(types, t.GoName)
		for _, item := range t.Items {
			constants = append(constants, t.GoName+asn1.GoName(item))
		}
	}
	for _, c := range g.schema.Codes {
		constants = append(constants, "ProcedureCode"+asn1.GoName(c.Name))
	}
	for _, c := range g.schema.IEs {
		constants = append(constants, "ProtocolIEID"+asn1.GoName(c.Name))
	}
	return types, constants
}
