package report

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/vectors"
)

// AppendVectors appends a line of vectors/golden.jsonl for each message of a procedure.
func AppendVectors(lines []byte, procedure string, trace []sim.Record) ([]byte, error) {
	names := vectorNames{}
	for _, r := range trace {
		if r.Protocol == "nsmf" {
			continue
		}
		message, name := r.Message.MessageName(), names.next(procedure, r)
		specification := specifications[r.Protocol]
		if r.From == sim.MSC || r.To == sim.MSC {
			specification = "TS 29.280"
		}
		clause, ok := clauses[r.Protocol][message]
		if !ok {
			return nil, fmt.Errorf("no clause is known for %s", name)
		}
		value, err := json.Marshal(r.Message)
		if err != nil {
			return nil, err
		}
		line, err := json.Marshal(vectors.Vector{
			Name: name, Clause: specification + " " + clause,
			Protocol: r.Protocol, Message: message, Bytes: r.Octets, Value: value,
		})
		if err != nil {
			return nil, err
		}
		lines = append(append(lines, line...), '\n')
	}
	return lines, nil
}

// vectorNames counts the uses of each name, in order to number the repeats.
type vectorNames map[string]int

func (seen vectorNames) next(procedure string, r sim.Record) string {
	name := strings.ToLower(fmt.Sprintf("%s/%s-%s/%s", procedure, r.From, r.To, hyphenate(r.Message.MessageName())))
	seen[name]++
	if seen[name] > 1 {
		return fmt.Sprintf("%s/%d", name, seen[name])
	}
	return name
}

// hyphenate puts a hyphen between the words of "UEContextReleaseCommand" or "End Marker".
func hyphenate(name string) string {
	for _, boundary := range []string{`([a-z])([A-Z])`, `([A-Z])([A-Z][a-z])`} {
		name = regexp.MustCompile(boundary).ReplaceAllString(name, "$1 $2")
	}
	return strings.ReplaceAll(strings.TrimPrefix(name, "PFCP "), " ", "-")
}

var specifications = map[string]string{"ngap": "TS 38.413", "s1ap": "TS 36.413", "gtpv2": "TS 29.274", "pfcp": "TS 29.244", "gtpu": "TS 29.281"}

// clauses has the clause that defines each message.
var clauses = map[string]map[string]string{
	"ngap": {
		"UEContextReleaseCommand":     "9.2.2.5",
		"UEContextReleaseComplete":    "9.2.2.6",
		"HandoverRequired":            "9.2.3.1",
		"HandoverCommand":             "9.2.3.2",
		"HandoverRequest":             "9.2.3.4",
		"HandoverRequestAcknowledge":  "9.2.3.5",
		"HandoverNotify":              "9.2.3.7",
		"HandoverPreparationFailure":  "9.2.3.3",
		"HandoverFailure":             "9.2.3.6",
		"HandoverCancel":              "9.2.3.11",
		"HandoverCancelAcknowledge":   "9.2.3.12",
		"SecondaryRATDataUsageReport": "9.2.14.1",
		"InitialUEMessage":            "9.2.5.1",

		"PDUSessionResourceSetupRequest":  "9.2.1.1",
		"PDUSessionResourceSetupResponse": "9.2.1.2",
	},
	"s1ap": {
		"UEContextReleaseCommand":     "9.1.4.6",
		"UEContextReleaseComplete":    "9.1.4.7",
		"HandoverRequired":            "9.1.5.1",
		"HandoverCommand":             "9.1.5.2",
		"HandoverRequest":             "9.1.5.4",
		"HandoverRequestAcknowledge":  "9.1.5.5",
		"HandoverNotify":              "9.1.5.7",
		"HandoverPreparationFailure":  "9.1.5.3",
		"HandoverFailure":             "9.1.5.6",
		"HandoverCancel":              "9.1.5.11",
		"HandoverCancelAcknowledge":   "9.1.5.12",
		"SecondaryRATDataUsageReport": "9.1.20.1",
		"InitialUEMessage":            "9.1.7.1",
	},
	"gtpv2": {
		"Create Session Request":  "7.2.1",
		"Create Session Response": "7.2.2",
		"Modify Bearer Request":   "7.2.7",
		"Modify Bearer Response":  "7.2.8",
		"Delete Session Request":  "7.2.9.1",
		"Delete Session Response": "7.2.10.1",
		"Delete Bearer Request":   "7.2.9.2",
		"Delete Bearer Response":  "7.2.10.2",
		"Delete Bearer Command":   "7.2.17.1",

		"Delete Indirect Data Forwarding Tunnel Request":  "7.2.12",
		"Delete Indirect Data Forwarding Tunnel Response": "7.2.13",
		"Create Indirect Data Forwarding Tunnel Request":  "7.2.18",
		"Create Indirect Data Forwarding Tunnel Response": "7.2.19",

		"Forward Relocation Request":               "7.3.1",
		"Forward Relocation Response":              "7.3.2",
		"Forward Relocation Complete Notification": "7.3.3",
		"Forward Relocation Complete Acknowledge":  "7.3.4",
		"Context Request":                          "7.3.5",
		"Context Response":                         "7.3.6",
		"Context Acknowledge":                      "7.3.7",
		"Identification Request":                   "7.3.8",
		"Identification Response":                  "7.3.9",
		"Relocation Cancel Request":                "7.3.16",
		"Relocation Cancel Response":               "7.3.17",

		"SRVCC PS to CS Request":               "5.2.2",
		"SRVCC PS to CS Response":              "5.2.3",
		"SRVCC PS to CS Complete Notification": "5.2.4",
		"SRVCC PS to CS Complete Acknowledge":  "5.2.5",
		"SRVCC PS to CS Cancel Notification":   "5.2.6",
		"SRVCC PS to CS Cancel Acknowledge":    "5.2.7",
	},
	"pfcp": {
		"PFCP Session Establishment Request":  "7.5.2",
		"PFCP Session Establishment Response": "7.5.3",
		"PFCP Session Modification Request":   "7.5.4",
		"PFCP Session Modification Response":  "7.5.5",
		"PFCP Session Deletion Request":       "7.5.6",
		"PFCP Session Deletion Response":      "7.5.7",
	},
	"gtpu": {"G-PDU": "5.1", "End Marker": "7.3.2"},
}
