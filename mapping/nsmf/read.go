package nsmf

import (
	"encoding/base64"
	"encoding/json"
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
)

// A reading is the work on one received body. It keeps the first fault, and goes on with
// zero values, so that its user checks once, at the end.
type reading struct {
	parts []Part
	fault *codec.Error
}

// A value is a place in the JSON. Its text is valid JSON with no space around it, or nil if
// the member is absent or null, and its methods then return zero.
type value struct {
	*reading
	path string
	text json.RawMessage
}

// An object is a value whose members can be asked for.
type object struct {
	value
	members members
}

func open(b Body) object {
	root := value{reading: &reading{parts: b.Parts}, text: b.JSON}
	all, e := parseObject(b.JSON)
	root.report(e)
	return object{root, all}
}

func (v value) present() bool { return len(v.text) > 0 }

// report records a fault at v, unless there is one already.
func (v value) report(e *codec.Error) {
	if e != nil && v.fault == nil {
		v.fault = fault.In(e, v.path)
	}
}

func (v value) fail(kind codec.Kind, format string, args ...any) {
	v.report(fault.New(kind, format, args...))
}

// want reports that v is not what it should be.
func (v value) want(what string) {
	shown := string(v.text)
	_ = json.Unmarshal(v.text, &shown) // A string is shown without its own quotes.
	v.fail(codec.ErrInvalid, "%s: want %s", quote(shown), what)
}

// check records another package's error as a fault of v.
func (v value) check(err error) {
	if err != nil {
		v.report(foreign(err))
	}
}

func (v value) object() object {
	if !v.present() {
		return object{value: v}
	}
	all, e := splitObject(v.text)
	v.report(e)
	return object{v, all}
}

func (o object) get(name string) value {
	v := value{reading: o.reading, path: name, text: o.members.find(name)}
	if o.path != "" {
		v.path = o.path + "." + name
	}
	if string(v.text) == "null" {
		v.text = nil
	}
	return v
}

// need is get for a member that must be there. An absent optional object needs none.
func (o object) need(name string) value {
	v := o.get(name)
	if isRoot := o.path == ""; !v.present() && (o.present() || isRoot) {
		v.fail(codec.ErrMissing, "")
	}
	return v
}

// begins reports whether v is there and begins with one of the characters, by which JSON
// tells its types apart. Another type is a fault.
func (v value) begins(characters, what string) bool {
	if !v.present() {
		return false
	}
	if strings.IndexByte(characters, v.text[0]) < 0 {
		v.want(what)
		return false
	}
	return true
}

func (v value) string() string {
	if !v.begins(`"`, "a string") {
		return ""
	}
	return unquote(v.text)
}

func (v value) bool() bool { return v.begins("tf", "true or false") && v.text[0] == 't' }

func (v value) number(least, most int) int {
	if !v.present() {
		return 0
	}
	n, err := strconv.Atoi(string(v.text))
	if err != nil || n < least || n > most {
		v.want("an integer of " + strconv.Itoa(least) + " to " + strconv.Itoa(most))
		return 0
	}
	return n
}

// hex reads a string of hex digits, whose count lies between the two given.
func (v value) hex(fewest, most int) uint32 {
	digits := v.string()
	n, err := strconv.ParseUint(digits, 16, 32)
	if v.present() && (err != nil || len(digits) < fewest || len(digits) > most) {
		count := strconv.Itoa(fewest)
		if most > fewest {
			count += " to " + strconv.Itoa(most)
		}
		v.want(count + " hex digits")
		return 0
	}
	return uint32(n)
}

// oneOf reads an enumeration of two values, and reports whether it is the first.
func (v value) oneOf(yes, no string) bool {
	s := v.string()
	if v.present() && s != yes && s != no {
		v.want(yes + " or " + no)
	}
	return s == yes
}

// expect checks a member that, if it is there, can have only one value at this step.
func (v value) expect(only string) {
	if v.present() && v.string() != only {
		v.want(only)
	}
}

// list reads an array, of at most the given length, item by item.
func list[T any](v value, most int, read func(value) T) (all []T) {
	if !v.begins("[", "an array") {
		return nil
	}
	for text, rest := cutValue(v.text[1:]); text != nil; text, rest = cutValue(rest) {
		if len(all) == most {
			v.fail(codec.ErrLimit, "more than %d items", most)
			return nil
		}
		item := value{reading: v.reading, path: v.path + "[" + strconv.Itoa(len(all)) + "]", text: text}
		if string(text) == "null" {
			item.fail(codec.ErrMissing, "")
			return nil
		}
		all = append(all, read(item))
	}
	return all
}

// maxBearers is how many EBIs there are.
const maxBearers = 15

func (v value) ebi() mapping.EBI { return mapping.EBI(v.number(1, maxBearers)) }

func (v value) ebis() mapping.EBISet { return mapping.EBIs(list(v, maxBearers, value.ebi)...) }

func (v value) session() mapping.SessionID { return mapping.SessionID(v.number(1, 255)) }

// octets reads base64, with or without its padding.
func (v value) octets() []byte {
	data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(v.string(), "="))
	if err != nil {
		v.fail(codec.ErrInvalid, "%v", err)
		return nil
	}
	return data
}

// maxPart holds the longest NAS message, and is far above a transfer with 64 flows.
const maxPart = 1 << 16

// part follows a RefToBinaryData.
func (v value) part() []byte {
	id := v.object().need("contentId").string()
	i := indexOfPart(v.parts, id)
	if i < 0 {
		v.fail(codec.ErrMissing, "no part has the content ID %s", quote(id))
		return nil
	}
	data := v.parts[i].Data
	if len(data) == 0 {
		v.fail(codec.ErrMissing, "the part %s is empty", quote(id))
	}
	if len(data) > maxPart {
		v.fail(codec.ErrLimit, "a part of %d octets, want at most %d", len(data), maxPart)
	}
	return data
}

// transfer returns the N2 SM information, which must be there and of the given type. It
// is not decoded: an AMF only relays it, and an SMF's step answers a bad one with N2_SM_ERROR.
func (o object) transfer(infoType string) []byte {
	reference := o.need("n2SmInfo")
	o.need("n2SmInfoType").expect(infoType)
	return reference.part()
}

func (o object) optionalTransfer(infoType string) []byte {
	if !o.get("n2SmInfo").present() && !o.get("n2SmInfoType").present() {
		return nil
	}
	return o.transfer(infoType)
}
