package result

// Fault is what one fault block did. Times count from the strike, and are the
// longest over all strikes and targets. A time is null if it never came, and 0
// if the fault broke nothing.
type Fault struct {
	Kind    string `json:"kind"`
	Strikes int    `json:"strikes"`
	// Affected lists the devices that lost an actor, a login or a route to it.
	Affected []string `json:"affected"`
	// Unrecovered lists those of them that were not whole at the end.
	Unrecovered []string `json:"unrecovered"`
	Noticed     bool     `json:"noticed"` // by a supervisor or a link layer

	DetectionS *float64 `json:"detection_s"`
	FailoverS  *float64 `json:"failover_s"` // until every device but its target could be reached again
	RecoveryS  *float64 `json:"recovery_s"` // until actors, logins and routes were whole again

	DetectionMeanS *float64 `json:"detection_mean_s"`
	RecoveryMeanS  *float64 `json:"recovery_mean_s"`
}
