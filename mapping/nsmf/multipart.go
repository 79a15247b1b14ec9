package nsmf

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// This file has multipart/related (RFC 2046 5.1.1, RFC 2387). Package mime/multipart would
// bring in package net, and refuses the unquoted "type=application/json".

const (
	contentTypeHeader = "Content-Type"
	// maxParts leaves room above the three binary parts of TS 29.502 6.1.2.4.
	maxParts = 8
)

func encodeMultipart(b Body) (contentType string, content []byte) {
	boundary := boundaryOf(b)
	content = fmt.Appendf(nil, "--%s\r\nContent-Type: %s\r\n\r\n%s\r\n", boundary, mediaJSON, b.JSON)
	for _, p := range b.Parts {
		content = fmt.Appendf(content, "--%s\r\nContent-Type: %s\r\nContent-Id: %s\r\n\r\n%s\r\n", boundary, p.ContentType, p.ContentID, p.Data)
	}
	content = fmt.Appendf(content, "--%s--\r\n", boundary)
	// TS 29.502 6.1.2.4 wants the type parameter, but free5GC takes any header that has the
	// text "application/json" for plain JSON. In a quoted string, \/ is a slash (RFC 9110 5.6.4).
	return mediaMultipart + "; boundary=" + boundary + `; type="application\/json"`, content
}

// boundaryOf returns a digest of the content, which the content therefore cannot hold.
func boundaryOf(b Body) string {
	digest := sha256.New()
	digest.Write(b.JSON)
	for _, p := range b.Parts {
		digest.Write(p.Data)
	}
	return hex.EncodeToString(digest.Sum(nil)[:16])
}

// checkParts keeps what the caller names a part from being read as another header.
func checkParts(parts []Part) *codec.Error {
	if len(parts) > maxParts {
		return fault.In(fault.New(codec.ErrLimit, "%d, want at most %d", len(parts), maxParts), "Parts")
	}
	for i, p := range parts {
		var e *codec.Error
		switch {
		case !isHeaderValue(p.ContentID):
			e = fault.In(fault.New(codec.ErrInvalid, "%s: want printable ASCII", quote(p.ContentID)), "ContentID")
		case !isHeaderValue(p.ContentType):
			e = fault.In(fault.New(codec.ErrInvalid, "%s: want a media type", quote(p.ContentType)), "ContentType")
		case indexOfPart(parts, p.ContentID) < i:
			e = fault.In(fault.New(codec.ErrRepeated, "%s", quote(p.ContentID)), "ContentID")
		default:
			continue
		}
		return fault.In(fault.InItem(e, i), "Parts")
	}
	return nil
}

func isHeaderValue(s string) bool {
	unprintable := func(r rune) bool { return r < ' ' || r > '~' }
	return s != "" && s == strings.TrimSpace(s) && !strings.ContainsFunc(s, unprintable)
}

// parseMediaType returns the type and the parameters' names in lower case.
func parseMediaType(header string) (media string, parameters map[string]string) {
	media, rest, _ := strings.Cut(header, ";")
	parameters = map[string]string{}
	for rest != "" {
		var name, value string
		name, rest, _ = strings.Cut(rest, "=")
		name = name[strings.LastIndex(name, ";")+1:]
		if quoted, ok := strings.CutPrefix(strings.TrimSpace(rest), `"`); ok {
			value, rest, _ = strings.Cut(quoted, `"`)
		} else {
			value, rest, _ = strings.Cut(rest, ";")
		}
		parameters[strings.ToLower(strings.TrimSpace(name))] = strings.TrimSpace(value)
	}
	return strings.ToLower(strings.TrimSpace(media)), parameters
}

func parseMultipart(parameters map[string]string, content []byte) (Body, *codec.Error) {
	const longestBoundary = 70
	boundary := parameters["boundary"]
	if boundary == "" {
		return Body{}, fault.In(fault.New(codec.ErrMissing, "the boundary"), contentTypeHeader)
	}
	if len(boundary) > longestBoundary {
		return Body{}, fault.In(fault.New(codec.ErrInvalid, "a boundary of more than %d characters", longestBoundary), contentTypeHeader)
	}
	parts, e := splitParts(content, boundary)
	if e != nil {
		return Body{}, e
	}

	// The JSON comes first, unless the start parameter names another part (RFC 2387 3.2).
	root := 0
	if start := parameters["start"]; start != "" {
		root = max(root, indexOfPart(parts, start))
	}
	if len(parts) == 0 || !holdsJSON(parts[root]) {
		return Body{}, fault.New(codec.ErrMissing, "the root part, of type %s", mediaJSON)
	}
	body := Body{JSON: parts[root].Data}
	if _, e := parseObject(body.JSON); e != nil {
		return Body{}, e
	}
	for _, p := range slices.Delete(parts, root, root+1) {
		// Nothing can refer to a part that has no content ID.
		if p.ContentID == "" {
			continue
		}
		if indexOfPart(body.Parts, p.ContentID) >= 0 {
			return Body{}, inPart(fault.New(codec.ErrRepeated, "two parts have this content ID"), p)
		}
		body.Parts = append(body.Parts, p)
	}
	return body, nil
}

func holdsJSON(p Part) bool {
	media, _ := parseMediaType(p.ContentType)
	return media == mediaJSON || media == mediaProblem
}

func inPart(e *codec.Error, p Part) *codec.Error { return fault.In(e, "part "+quote(p.ContentID)) }

func splitParts(content []byte, boundary string) ([]Part, *codec.Error) {
	// With a line end before it, the first delimiter looks like the others.
	content = append([]byte("\n"), content...)
	_, rest, last, found := cutDelimiter(content, "\n--"+boundary)
	if !found {
		return nil, fault.New(codec.ErrMissing, "the boundary %s is nowhere in the body", quote(boundary))
	}
	// The first delimiter shows how the sender ends its lines. Where it is with a line
	// feed alone, a carriage return before the next delimiter is data.
	delimiter := "\n--" + boundary
	if bytes.HasSuffix(content[:len(content)-len(rest)], []byte("\r\n")) {
		delimiter = "\r" + delimiter
	}

	var parts []Part
	for !last {
		if len(parts) > maxParts {
			return nil, fault.New(codec.ErrLimit, "more than %d binary parts", maxParts)
		}
		var text []byte
		text, rest, last, found = cutDelimiter(rest, delimiter)
		part, e := parsePart(text)
		if !found {
			return nil, unfinished(part)
		}
		if e != nil {
			return nil, inPart(e, part)
		}
		parts = append(parts, part)
	}
	return parts, nil
}

// unfinished names the member or the binary part in which a body breaks off.
func unfinished(p Part) *codec.Error {
	e := fault.New(codec.ErrTruncated, "the body ends before its closing boundary")
	if !holdsJSON(p) {
		return inPart(e, p)
	}
	if _, inJSON := parseObject(p.Data); inJSON != nil {
		e.Path = inJSON.Path
	}
	return e
}

// cutDelimiter cuts b around the first line that holds only the delimiter, or around the
// closing delimiter, which has two more hyphens.
func cutDelimiter(b []byte, delimiter string) (before, after []byte, last, found bool) {
	for from := 0; ; {
		i := bytes.Index(b[from:], []byte(delimiter))
		if i < 0 {
			return b, nil, false, false
		}
		before = b[:from+i]
		from += i + len(delimiter)
		after, last = bytes.CutPrefix(b[from:], []byte("--"))
		after = bytes.TrimLeft(after, " \t\r")
		after, endsLine := bytes.CutPrefix(after, []byte("\n"))
		if endsLine || last && len(after) == 0 {
			return before, after, last, true
		}
	}
}

// parsePart returns, even with an error, the headers that it could read.
func parsePart(text []byte) (Part, *codec.Error) {
	headers, data, e := cutHeaders(text)
	part := Part{ContentID: headers["content-id"], ContentType: headers["content-type"], Data: slices.Clip(data)}
	switch coding := strings.ToLower(headers["content-transfer-encoding"]); coding {
	case "", "binary", "8bit", "7bit":
		return part, e
	default:
		return part, fault.New(codec.ErrInvalid, "Content-Transfer-Encoding %s: want binary", quote(coding))
	}
}

// cutHeaders returns a part's headers, by their names in lower case, and its data.
func cutHeaders(text []byte) (headers map[string]string, data []byte, _ *codec.Error) {
	const mostLines = 32
	headers = map[string]string{}
	var name string
	for range mostLines {
		octets, rest, _ := bytes.Cut(text, []byte("\n"))
		text = rest
		line := strings.TrimSuffix(string(octets), "\r")
		if line == "" {
			return headers, text, nil
		}
		if folded := line[0] == ' ' || line[0] == '\t'; folded {
			headers[name] = strings.TrimSpace(headers[name] + line)
			continue
		}
		before, value, ok := strings.Cut(line, ":")
		if !ok {
			return headers, nil, fault.New(codec.ErrInvalid, "%s is no header", quote(line))
		}
		name = strings.ToLower(strings.TrimSpace(before))
		headers[name] = strings.TrimSpace(value)
	}
	return headers, nil, fault.New(codec.ErrLimit, "%d lines of headers or more", mostLines)
}
