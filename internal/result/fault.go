package result

// Fault is what one fault block did. A time is null if it never came.
type Fault struct {
	Kind       string   `json:"kind"`
	Strikes    int      `json:"strikes"`
	Affected   []string `json:"affected"`
	DetectionS *float64 `json:"detection_s"`
	RecoveryS  *float64 `json:"recovery_s"`
}
