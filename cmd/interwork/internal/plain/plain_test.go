package plain

import (
	"encoding/json"
	"testing"
)

const hostile = "é\x1b[2J\n\x7f\u009b\u202e\U000e0041\ufffd"

func TestText(t *testing.T) {
	want := `é\x1b[2J\n\x7f\u009b\u202e\U000e0041` + "\ufffd" + `\xff`
	if got := Text(hostile + "\xff"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestJSON(t *testing.T) {
	b, _ := json.Marshal(hostile)
	got, want := JSON(b), `"é\u001b[2J\n\u007f\u009b\u202e\udb40\udc41`+"\ufffd\""
	if string(got) != want {
		t.Errorf("got %s, want %s", got, want)
	}
	var back string
	if err := json.Unmarshal(got, &back); err != nil || back != hostile {
		t.Errorf("reads back as %q, %v", back, err)
	}
}
