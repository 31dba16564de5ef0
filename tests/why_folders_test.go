package tests

import (
	"strings"
	"testing"
)

func TestWhySaysWhatItCanOfAReleasedFolder(t *testing.T) {
	for folder, c := range map[string][2]string{"valley": {"church", "remplictl up "}, "live": {"", "remplictl replay "}} {
		args := []string{"why", "testdata/released/5b7d80f/" + folder}
		if c[0] != "" {
			args = append(args, c[0])
		}
		text, status := commandOutput(t, ".", nil, remplictlBinary(t), args...)
		if text = strings.Join(strings.Fields(text), " "); status != 0 || !strings.Contains(text, "holds no causes") || !strings.Contains(text, c[1]+args[1]) || strings.Contains(text, "dB") {
			t.Errorf("status %d: %s", status, text)
		}
	}
}
