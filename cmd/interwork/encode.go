package main

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"flag"
	"fmt"

	"github.com/interwork/interwork/cmd/interwork/internal/bare"
	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/cmd/interwork/internal/input"
	"github.com/interwork/interwork/internal/run/jsonform"
)

func encode(c *console, args []string) error {
	paths, err := parseFlags(new(flag.FlagSet), args)
	if err != nil {
		return err
	}
	for _, path := range orStandardInput(paths) {
		c.read(path, c.encodeFile)
	}
	return nil
}

func (c *console) encodeFile(name string, r *bufio.Reader) error {
	if capture.Detect(r) {
		return errors.New("a capture, not JSON: pipe it through interwork decode")
	}
	return input.JSON(r, func(item input.Item) bool {
		if item.Err != nil {
			c.fail("%s: %v", name, item.Err)
		} else if b, err := encodeRecord(item.Data); err != nil {
			c.fail("%s: line %d: %v", name, item.Line, err)
		} else {
			c.print(hex.EncodeToString(b))
		}
		c.print("\n")
		c.messages++
		return c.writable()
	})
}

func encodeRecord(text []byte) ([]byte, error) {
	r, err := readObject(text)
	if err != nil {
		return nil, err
	}
	name, err := r.text("protocol")
	if err != nil {
		return nil, err
	}
	if r["type"] != nil && r["message"] == nil {
		return r.encodeBare(name)
	}
	p, err := findProtocol(capture.Protocol(name))
	if err != nil {
		return nil, fmt.Errorf("protocol %q: %w", name, err)
	}
	b, err := r.appendMessage(nil, p)
	if err != nil || r["following"] == nil {
		return b, err
	}
	var following []json.RawMessage
	if json.Unmarshal(r["following"], &following) != nil {
		return nil, errors.New(`"following" is not an array`)
	}
	for i, text := range following {
		if r, err = readObject(text); err == nil {
			b, err = r.appendMessage(b, p)
		}
		if err != nil {
			return nil, fmt.Errorf("following[%d]: %w", i, err)
		}
	}
	if len(following) > 0 && len(p.read(b)) != 1+len(following) {
		return nil, errors.New(`"following" needs GTPv2's "piggybacking" or PFCP's "followOn" set in each message but the last`)
	}
	return b, nil
}

// object is a JSON object. Unlike a struct's, its keys match exactly and occur once.
type object map[string]json.RawMessage

func readObject(text []byte) (object, error) {
	d := json.NewDecoder(bytes.NewReader(text))
	if open, _ := d.Token(); open != json.Delim('{') {
		return nil, errors.New("not a JSON object")
	}
	o := object{}
	for {
		token, err := d.Token()
		key, isKey := token.(string)
		var value json.RawMessage
		if isKey {
			err = d.Decode(&value)
		}
		switch {
		case err != nil:
			return nil, fmt.Errorf("not JSON: %w", err)
		case !isKey:
			return o, nil
		case o[key] != nil:
			return nil, fmt.Errorf("the key %q is repeated", key)
		}
		o[key] = value
	}
}

// member passes on decode's reason, if it gave one, for a member that is not there.
func (o object) member(key string) (json.RawMessage, error) {
	if value := o[key]; value != nil && string(value) != "null" {
		return value, nil
	}
	var reason string
	if json.Unmarshal(o["error"], &reason) == nil && reason != "" {
		return nil, fmt.Errorf("there is no %q, because of the error: %s", key, reason)
	}
	return nil, fmt.Errorf("there is no %q", key)
}

func (o object) text(key string) (text string, err error) {
	value, err := o.member(key)
	if err == nil && json.Unmarshal(value, &text) != nil {
		err = fmt.Errorf("%q is not a string", key)
	}
	return text, err
}

// encodeBare encodes what decode -t printed.
func (o object) encodeBare(protocol string) ([]byte, error) {
	name, err := o.text("type")
	if err != nil {
		return nil, err
	}
	t, err := bare.Find("", protocol+"."+name)
	if err != nil {
		return nil, err
	}
	value, err := o.member("value")
	if err != nil {
		return nil, err
	}
	v := t.New()
	if err := jsonform.Unmarshal(value, v, t.Protocol); err != nil {
		return nil, err
	}
	return v.MarshalBinary()
}

func (o object) appendMessage(b []byte, p protocol) ([]byte, error) {
	name, err := o.text("message")
	if err != nil {
		return nil, err
	}
	m := p.newMessage(name)
	if m == nil {
		return nil, fmt.Errorf("%s has no message named %q", p.name, name)
	}
	value, err := o.member("value")
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(value, m); err != nil {
		return nil, err
	}
	return m.AppendBinary(b)
}
