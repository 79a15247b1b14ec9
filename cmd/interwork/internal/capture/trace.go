package capture

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// This file reads the XML trace files of TS 32.423 Annex A. Each msg element counts as a frame.

var xmlStart = regexp.MustCompile(`^(\x{feff})?\s*<(\?xml|!--|(\w+:)?traceCollecFile)`)

// isXML looks no further than a first read gives.
func isXML(r *bufio.Reader) bool {
	const enough = 256
	head, _ := r.Peek(min(r.Buffered(), enough))
	return xmlStart.Match(head)
}

// A tracedMessage is a msg element.
type tracedMessage struct {
	Function   string   `xml:"function,attr"`
	ChangeTime string   `xml:"changeTime,attr"`
	Initiator  string   `xml:"initiator"`
	Targets    []string `xml:"target"`
	Raw        *struct {
		Protocol string `xml:"protocol,attr"`
		Content  string `xml:",chardata"`
	} `xml:"rawMsg"`
}

// errLongElement keeps one element from taking all memory.
var errLongElement = fmt.Errorf("an element is longer than %d MiB", maxRecord>>20)

// A metered reader fails after so many octets. It is read octet by octet, so the XML decoder
// adds no buffer of its own.
type metered struct {
	*bufio.Reader
	left int
}

func (m *metered) ReadByte() (byte, error) {
	if m.left--; m.left < 0 {
		return 0, errLongElement
	}
	c, err := m.Reader.ReadByte()
	// All that is read here is ASCII, so the rest need not be decoded from whichever encoding it has.
	if c >= 0x80 {
		c = ' '
	}
	return c, err
}

func (d *dissector) readTrace(r *bufio.Reader) error {
	source := &metered{Reader: r}
	decoder := xml.NewDecoder(source)
	decoder.CharsetReader = func(_ string, same io.Reader) (io.Reader, error) { return same, nil }
	var begin time.Time
	for inTrace := false; !d.stopped; {
		source.left = maxRecord
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && inTrace {
			return nil
		}
		if err != nil {
			return fmt.Errorf("the XML cannot be read after %d messages: %w", d.summary.Frames, err)
		}
		element, ok := token.(xml.StartElement)
		switch name := element.Name.Local; {
		case !ok:
		case name == "traceCollecFile":
			inTrace = true
		case !inTrace:
			return fmt.Errorf("XML with the root element %q, and of XML only TS 32.423's traceCollecFile is read", name)
		case name == "traceCollec":
			begin = beginTime(element)
		case name == "msg":
			var m tracedMessage
			if err := decoder.DecodeElement(&m, &element); err != nil {
				return fmt.Errorf("the trace cannot be read at message %d: %w", d.summary.Frames+1, err)
			}
			d.traced(&m, begin)
		}
	}
	return nil
}

// beginTime returns zero if the time is absent or unreadable. One without a zone is taken as UTC.
func beginTime(element xml.StartElement) time.Time {
	for _, attribute := range element.Attr {
		for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05"} {
			if t, err := time.Parse(layout, attribute.Value); err == nil && attribute.Name.Local == "beginTime" {
				return t.UTC()
			}
		}
	}
	return time.Time{}
}

func (d *dissector) traced(m *tracedMessage, begin time.Time) {
	d.summary.Frames++
	d.now = stamp{frame: d.summary.Frames}
	const longestTrace = 1e9 // seconds
	if seconds, err := strconv.ParseFloat(m.ChangeTime, 64); err == nil && !begin.IsZero() && math.Abs(seconds) < longestTrace {
		d.now.time = begin.Add(time.Duration(math.Round(seconds*1e6)) * time.Microsecond)
	}
	if m.Raw == nil {
		d.passOver("trace records without a rawMsg")
		return
	}
	content := bytes.Join(bytes.Fields([]byte(m.Raw.Content)), nil)
	data, err := hex.AppendDecode(nil, bytes.TrimPrefix(content, []byte("0x")))
	if err != nil { // some nodes write base64
		data, err = base64.StdEncoding.AppendDecode(nil, content)
	}
	if err != nil || len(data) == 0 {
		d.summary.Damaged.add(d.now.frame)
		return
	}
	var r route
	if len(m.Targets) > 0 {
		if source, destination := endpointIn(m.Initiator), endpointIn(m.Targets[0]); source.IsValid() && destination.IsValid() {
			r = route{source: source, destination: destination}
		}
	}
	d.deliver(r, claimByName(m.Raw.Protocol, data), data, 0)
}

var portPattern = regexp.MustCompile(`(?i)port\s*=+\s*(\d+)`)

// endpointIn finds an address in the free text that names a node, such as "address=192.0.2.1,port=2123".
func endpointIn(text string) netip.AddrPort {
	var port uint64
	if match := portPattern.FindStringSubmatch(text); match != nil {
		port, _ = strconv.ParseUint(match[1], 10, 16) // 0 stands for none
	}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(" \t\r\n=,;{}", r) }) {
		if endpoint, err := netip.ParseAddrPort(word); err == nil {
			return endpoint
		}
		if address, err := netip.ParseAddr(strings.Trim(word, "[]")); err == nil {
			return netip.AddrPortFrom(address, uint16(port))
		}
	}
	return netip.AddrPort{}
}
