package kernel

import "strings"

// panicStack keeps the frames from the panic down to the shard's loop, without
// goroutine numbers and addresses, so that it reads the same in every run.
func panicStack(stack []byte) string {
	lines := strings.Split(string(stack), "\n")
	var frames []string
	for i := 1; i+1 < len(lines); i += 2 {
		function := lines[i][:max(strings.LastIndexByte(lines[i], '('), 0)]
		if strings.HasSuffix(function, ".runUntilPanic") {
			break
		}
		place, _, _ := strings.Cut(strings.TrimSpace(lines[i+1]), " +0x")
		frames = append(frames, function+" "+place[strings.LastIndexByte(place, '/')+1:])
		if function == "panic" {
			frames = nil
		}
	}
	return strings.Join(frames, "\n")
}
