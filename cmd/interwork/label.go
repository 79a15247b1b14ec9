package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/gtpu"
)

// label is the text beside a message's arrow.
func label(name capture.Protocol, m reading) string {
	var words []string
	p, _ := findProtocol(name)
	if m.message == nil {
		words = append(words, cmp.Or(p.title, "Message"))
	} else {
		words = append(words, p.title, strings.TrimPrefix(m.message.MessageName(), p.title+" "))
		if found := details(m); len(found) > 0 {
			words = append(words, "("+strings.Join(found, ", ")+")")
		}
	}
	if m.err != nil {
		words = append(words, "error: "+m.err.Error())
	}
	return strings.Join(words, " ")
}

// details picks out what tells one message of a kind from another. It reads
// the JSON form, where an IE has the same key in every message that has it.
func details(m reading) []string {
	switch m := m.message.(type) {
	case *gtpu.GPDU:
		return tunnel(m.Header)
	case *gtpu.EndMarker:
		return tunnel(m.Header)
	}
	var members object
	if value, err := json.Marshal(m.message); err != nil || json.Unmarshal(value, &members) != nil {
		return nil
	}
	var found []string
	for _, key := range [...]string{"RANNodeName", "Extended-RANNodeName", "AMFName", "Extended-AMFName", "eNBname", "MMEname", "HandoverType", "Cause", "apn", "cause"} {
		if text := summary(members[key]); text != "" {
			found = append(found, text)
		}
	}
	return found
}

// summary returns a string as it is, and from an object its "value" or its only member.
func summary(value json.RawMessage) string {
	var text string
	var members object
	if json.Unmarshal(value, &text) == nil || json.Unmarshal(value, &members) != nil {
		return text
	}
	for key, member := range members {
		if strings.EqualFold(key, "value") || len(members) == 1 {
			return summary(member)
		}
	}
	return ""
}

func tunnel(h gtpu.Header) []string {
	found := []string{fmt.Sprintf("TEID 0x%08x", h.TEID)}
	for _, e := range h.Extensions {
		switch {
		case e.DownlinkPDUSession != nil:
			found = append(found, fmt.Sprint("QFI ", e.DownlinkPDUSession.QFI))
		case e.UplinkPDUSession != nil:
			found = append(found, fmt.Sprint("QFI ", e.UplinkPDUSession.QFI))
		}
	}
	return found
}

func protocolTitle(name capture.Protocol) string {
	p, _ := findProtocol(name)
	return p.title
}
