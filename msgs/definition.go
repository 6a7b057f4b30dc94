package msgs

import (
	_ "embed"
	"slices"
	"strings"
)

var (
	//go:embed autorally_msgs/msg/ChassisCommand.msg
	chassisCommandFields string
	//go:embed autorally_msgs/msg/ChassisState.msg
	chassisStateFields string
	//go:embed autorally_msgs/msg/Runstop.msg
	runstopFields string
)

const (
	headerField = "std_msgs/Header header\n"
	xyzFields   = "float64 x\nfloat64 y\nfloat64 z\n"
)

// fields gives each type's own fields, a line each, with nested types named in full.
var fields = map[string]string{
	"ackermann_msgs/AckermannDrive": "float32 steering_angle\nfloat32 steering_angle_velocity\nfloat32 speed\n" +
		"float32 acceleration\nfloat32 jerk\n",
	"ackermann_msgs/AckermannDriveStamped": headerField + "ackermann_msgs/AckermannDrive drive\n",
	"autorally_msgs/ChassisCommand":        chassisCommandFields,
	"autorally_msgs/ChassisState":          chassisStateFields,
	"autorally_msgs/Runstop":               runstopFields,
	"builtin_interfaces/Time":              "int32 sec\nuint32 nanosec\n",
	"diagnostic_msgs/DiagnosticArray":      headerField + "diagnostic_msgs/DiagnosticStatus[] status\n",
	"diagnostic_msgs/DiagnosticStatus":     "byte level\nstring name\nstring message\nstring hardware_id\ndiagnostic_msgs/KeyValue[] values\n",
	"diagnostic_msgs/KeyValue":             "string key\nstring value\n",
	"geometry_msgs/Point":                  xyzFields,
	"geometry_msgs/Pose":                   "geometry_msgs/Point position\ngeometry_msgs/Quaternion orientation\n",
	"geometry_msgs/PoseStamped":            headerField + "geometry_msgs/Pose pose\n",
	"geometry_msgs/PoseWithCovariance":     "geometry_msgs/Pose pose\nfloat64[36] covariance\n",
	"geometry_msgs/Quaternion":             xyzFields + "float64 w\n",
	"geometry_msgs/Transform":              "geometry_msgs/Vector3 translation\ngeometry_msgs/Quaternion rotation\n",
	"geometry_msgs/TransformStamped":       headerField + "string child_frame_id\ngeometry_msgs/Transform transform\n",
	"geometry_msgs/Twist":                  "geometry_msgs/Vector3 linear\ngeometry_msgs/Vector3 angular\n",
	"geometry_msgs/TwistWithCovariance":    "geometry_msgs/Twist twist\nfloat64[36] covariance\n",
	"geometry_msgs/Vector3":                xyzFields,
	"geometry_msgs/PoseWithCovarianceStamped": headerField +
		"geometry_msgs/PoseWithCovariance pose\n",
	"nav_msgs/MapMetaData": "builtin_interfaces/Time map_load_time\nfloat32 resolution\nuint32 width\nuint32 height\n" +
		"geometry_msgs/Pose origin\n",
	"nav_msgs/OccupancyGrid": headerField + "nav_msgs/MapMetaData info\nint8[] data\n",
	"nav_msgs/Odometry": headerField + "string child_frame_id\ngeometry_msgs/PoseWithCovariance pose\n" +
		"geometry_msgs/TwistWithCovariance twist\n",
	"nav_msgs/Path":       headerField + "geometry_msgs/PoseStamped[] poses\n",
	"rosgraph_msgs/Clock": "builtin_interfaces/Time clock\n",
	"sensor_msgs/Imu": headerField + "geometry_msgs/Quaternion orientation\nfloat64[9] orientation_covariance\n" +
		"geometry_msgs/Vector3 angular_velocity\nfloat64[9] angular_velocity_covariance\n" +
		"geometry_msgs/Vector3 linear_acceleration\nfloat64[9] linear_acceleration_covariance\n",
	"sensor_msgs/Joy": headerField + "float32[] axes\nint32[] buttons\n",
	"sensor_msgs/LaserScan": headerField + "float32 angle_min\nfloat32 angle_max\nfloat32 angle_increment\nfloat32 time_increment\n" +
		"float32 scan_time\nfloat32 range_min\nfloat32 range_max\nfloat32[] ranges\nfloat32[] intensities\n",
	"std_msgs/Float64":   "float64 data\n",
	"std_msgs/Header":    "builtin_interfaces/Time stamp\nstring frame_id\n",
	"tf2_msgs/TFMessage": "geometry_msgs/TransformStamped[] transforms\n",

	"builtin_interfaces/Duration": "int32 sec\nuint32 nanosec\n",
	"sensor_msgs/CompressedImage": headerField + "string format\nuint8[] data\n",
	"std_msgs/ColorRGBA":          "float32 r\nfloat32 g\nfloat32 b\nfloat32 a\n",
	"visualization_msgs/Marker": headerField + "string ns\nint32 id\nint32 type\nint32 action\ngeometry_msgs/Pose pose\n" +
		"geometry_msgs/Vector3 scale\nstd_msgs/ColorRGBA color\nbuiltin_interfaces/Duration lifetime\nbool frame_locked\n" +
		"geometry_msgs/Point[] points\nstd_msgs/ColorRGBA[] colors\nstring texture_resource\nsensor_msgs/CompressedImage texture\n" +
		"visualization_msgs/UVCoordinate[] uv_coordinates\nstring text\nstring mesh_resource\n" +
		"visualization_msgs/MeshFile mesh_file\nbool mesh_use_embedded_materials\n",
	"visualization_msgs/MarkerArray":  "visualization_msgs/Marker[] markers\n",
	"visualization_msgs/MeshFile":     "string filename\nuint8[] data\n",
	"visualization_msgs/UVCoordinate": "float32 u\nfloat32 v\n",
}

// Definition returns the schema of m's type as a bag stores it, in the
// ros2msg encoding: its fields, then those of every type nested in it.
func Definition(m Message) string {
	var text strings.Builder
	types := []string{strings.Replace(m.TypeName(), "/msg/", "/", 1)}
	for i := 0; i < len(types); i++ {
		if i > 0 {
			text.WriteString(strings.Repeat("=", 80) + "\nMSG: " + types[i] + "\n")
		}
		text.WriteString(fields[types[i]])
		for line := range strings.Lines(fields[types[i]]) {
			fieldType, _, _ := strings.Cut(line, " ")
			fieldType = strings.TrimSuffix(fieldType, "[]")
			if _, nested := fields[fieldType]; nested && !slices.Contains(types, fieldType) {
				types = append(types, fieldType)
			}
		}
	}
	return text.String()
}
