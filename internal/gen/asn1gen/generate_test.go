package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/interwork/interwork/internal/gen/asn1"
)

const frame = `M DEFINITIONS AUTOMATIC TAGS ::= BEGIN
maxPrivateIEs INTEGER ::= 65535
Criticality ::= ENUMERATED { reject, ignore, notify }
PrivateIE-ID ::= CHOICE { local INTEGER (0..65535), global OBJECT IDENTIFIER }
id-Greeting ProcedureCode ::= 0
id-Thing ProtocolIE-ID ::= 7
greeting NGAP-ELEMENTARY-PROCEDURE ::= { INITIATING MESSAGE Hello PROCEDURE CODE id-Greeting }
Hello ::= SEQUENCE { protocolIEs ProtocolIE-Container { {HelloIEs} }, ... }
HelloIEs NGAP-PROTOCOL-IES ::= { { ID id-Thing CRITICALITY reject TYPE Thing PRESENCE mandatory }, ... }
`

// TestUnsupportedNotation checks that a later release's new constructs stop the generator instead of giving wrong bits.
func TestUnsupportedNotation(t *testing.T) {
	for thing, want := range map[string]string{
		"INTEGER (0..7) -- a comment":                "",
		"Other":                                      "line 11: Other is not defined",
		"BOOLEAN":                                    "BOOLEAN is not defined",
		"INTEGER":                                    `want "("`,
		"INTEGER (-9..-1)":                           "the range -9..-1 is not supported",
		"ENUMERATED { a (5) }":                       `found "(", want ","`,
		"SEQUENCE { a Thing OPTIONAL }":              "Thing contains itself",
		"SEQUENCE { a NULL, ..., b NULL }":           "a component after",
		"SEQUENCE { a INTEGER (0..1) DEFAULT 0 }":    `found "DEFAULT"`,
		"SEQUENCE { unknown NULL }":                  "two members would have the JSON key unknown",
		"SEQUENCE (SIZE (1..4, ...)) OF Criticality": "a list of this shape",
		"BIT STRING (SIZE (65))":                     "not whole octets",
		"INTEGER (0..1)\nThing ::= INTEGER (0..2)":   "Thing is defined twice",
	} {
		dir := t.TempDir()
		path := filepath.Join(dir, "schema.asn")
		if err := os.WriteFile(path, []byte(frame+"Thing ::= "+thing+"\nEND"), 0o600); err != nil {
			t.Fatal(err)
		}
		err := run("ngap", path, dir)
		written, _ := filepath.Glob(filepath.Join(dir, "*_gen.go"))
		if (want == "") != (err == nil) || (want == "") != (len(written) > 0) || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v and %d files, want %q", thing, err, len(written), want)
		}
	}
}

func TestWithoutTheSchema(t *testing.T) {
	for folder, want := range map[string]error{"": errNoReference, t.TempDir(): fs.ErrNotExist} {
		t.Setenv("INTERWORK_REFERENCE", folder)
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "z_old_gen.go"), nil, 0o600); err != nil {
			t.Fatal(err)
		}
		err := run("s1ap", "", dir)
		if !errors.Is(err, want) || !strings.Contains(err.Error(), "36413-j10.asn in the folder that INTERWORK_REFERENCE names") {
			t.Errorf("folder %q: got %v, want %v and advice", folder, err, want)
		}
		if left, _ := os.ReadDir(dir); len(left) != 1 || left[0].Name() != "z_old_gen.go" {
			t.Errorf("folder %q: the package now has %v", folder, left)
		}
	}
}

func TestSubjects(t *testing.T) {
	for name, want := range map[string]string{
		"CNAssistedRANTuning":              "general", // not NAS
		"NAS-PDU":                          "nas",
		"PrimaryRATRestriction":            "general", // not RIM
		"ResourceStatusReportingSystem":    "general", // not Source
		"PDUSessionResourceSetupListSUReq": "session_setup",
		"E-RABToBeSetupListBearerSUReq":    "session",
		"QoSFlowList":                      "qos",
		"ForbiddenTACs":                    "location",
		"M1Configuration":                  "trace",
	} {
		if got := subjectOf(&asn1.Type{Name: name}); got != want {
			t.Errorf("%s is filed under %s, want %s", name, got, want)
		}
	}
}

func TestRespelled(t *testing.T) {
	for name, want := range map[string]string{
		"QosFlowIdentifier":                   "QoSFlowIdentifier",
		"WLANMeasurementConfigurationWlanRtt": "WLANMeasurementConfigurationWLANRTT",
		"UplinkRangeIdle":                     "UplinkRangeIdle", // UP, RAN and ID are only parts of these words
	} {
		if got := respelled(name); got != want {
			t.Errorf("%s becomes %s, want %s", name, got, want)
		}
	}
}
