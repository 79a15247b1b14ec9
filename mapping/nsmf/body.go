package nsmf

import (
	"io"
	"slices"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// MaxSize is the most octets that a body may have, with all its parts.
const MaxSize = 1 << 20

// The media types of TS 29.502 6.1.2.2.2.
const (
	mediaJSON      = "application/json"
	mediaProblem   = "application/problem+json"
	mediaMultipart = "multipart/related"
	mediaNGAP      = "application/vnd.3gpp.ngap"
	mediaNAS       = "application/vnd.3gpp.5gnas"
)

// Body is the content of an HTTP request or response: a JSON object, and the binary
// parts to which it refers. The zero Body is no content.
type Body struct {
	// Schema names the JSON's type in the OpenAPI files, such as "SmContextCreateData".
	// It does not travel, so it is empty in a Body that was read.
	Schema string
	JSON   []byte
	Parts  []Part
}

// Part is a binary part of a body.
type Part struct {
	// ContentID is the name by which a member of the JSON refers to the part.
	ContentID string
	// ContentType is a media type, such as "application/vnd.3gpp.ngap".
	ContentType string
	Data        []byte
}

// Part returns the data of the part with that content ID, or nil if there is none.
func (b Body) Part(contentID string) []byte {
	if i := indexOfPart(b.Parts, contentID); i >= 0 {
		return b.Parts[i].Data
	}
	return nil
}

// indexOfPart disregards the angle brackets of RFC 2045, which only some nodes write.
func indexOfPart(parts []Part, contentID string) int {
	wanted := strings.Trim(contentID, "<>")
	return slices.IndexFunc(parts, func(p Part) bool { return strings.Trim(p.ContentID, "<>") == wanted })
}

// ReadBody reads the content of an HTTP message, given its Content-Type header. It takes
// at most one octet more than [MaxSize] from r. An error of r is returned as it is.
func ReadBody(contentType string, r io.Reader) (Body, error) {
	content, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	if err != nil || len(content) == 0 {
		return Body{}, err
	}
	body, e := parseBody(contentType, content)
	if len(content) > MaxSize {
		return Body{}, received(tooLarge(e), "")
	}
	if e != nil {
		return Body{}, received(e, "")
	}
	return body, nil
}

// tooLarge blames the member or the part that the limit has cut short.
func tooLarge(cut *codec.Error) *codec.Error {
	e := fault.New(codec.ErrLimit, "the body has more than %d octets", MaxSize)
	if cut != nil {
		e.Path = cut.Path
	}
	return e
}

func parseBody(contentType string, content []byte) (Body, *codec.Error) {
	media, parameters := parseMediaType(contentType)
	switch media {
	case mediaJSON, mediaProblem:
		_, e := parseObject(content)
		return Body{JSON: content}, e
	case mediaMultipart:
		return parseMultipart(parameters, content)
	}
	e := fault.New(codec.ErrUnknown, "%s: want %s, %s or %s", quote(media), mediaJSON, mediaProblem, mediaMultipart)
	return Body{}, fault.In(e, contentTypeHeader)
}

// Encode returns the Content-Type header and the content of an HTTP message: JSON, or
// multipart/related if there are parts. An SmContextCreateData is always multipart, since
// its operation takes nothing else. Both results are empty for the zero Body, and the same
// Body always gives the same octets.
//
// It fails if a member that the Schema requires is absent, or a part to which one refers.
func (b Body) Encode() (contentType string, content []byte, err error) {
	if len(b.JSON) == 0 && len(b.Parts) == 0 {
		return "", nil, nil
	}
	if e := b.check(); e != nil {
		return "", nil, rooted(e, b.Schema)
	}
	switch {
	case len(b.Parts) > 0 || b.Schema == schemaCreate:
		contentType, content = encodeMultipart(b)
	case b.Schema == schemaProblem:
		contentType, content = mediaProblem, b.JSON
	default:
		contentType, content = mediaJSON, b.JSON
	}
	if len(content) > MaxSize {
		_, cut := parseBody(contentType, content[:MaxSize])
		return "", nil, rooted(tooLarge(cut), b.Schema)
	}
	return contentType, content, nil
}

func (b Body) check() *codec.Error {
	root := open(b)
	if b.Schema == schemaCreate {
		needCreateMembers(root)
	}
	for _, name := range [...]string{"n1SmMsg", "n2SmInfo", "n2SmInfoExt1"} {
		if reference := root.get(name); reference.present() {
			reference.part()
		}
	}
	if root.fault != nil {
		return root.fault
	}
	return checkParts(b.Parts)
}

// Merge returns b with the members and parts of other added, which is a body that the
// caller has built. Where both have a member at the top level, that of b stays, and so
// does b's part where both have a content ID.
func (b Body) Merge(other Body) (Body, error) {
	own, e := parseObject(b.JSON)
	if e != nil {
		return Body{}, rooted(e, b.Schema)
	}
	others, e := parseObject(other.JSON)
	if e != nil {
		return Body{}, rooted(e, b.Schema)
	}
	merged := Body{Schema: b.Schema, Parts: slices.Clone(b.Parts)}
	all := slices.Clone(own)
	for _, m := range others {
		if own.find(m.name) == nil {
			all = append(all, m)
		}
	}
	if len(b.JSON) > 0 || len(all) > 0 {
		merged.JSON = all.encode()
	}
	for _, p := range other.Parts {
		if indexOfPart(b.Parts, p.ContentID) < 0 {
			merged.Parts = append(merged.Parts, p)
		}
	}
	return merged, nil
}
