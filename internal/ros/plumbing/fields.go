package plumbing

const (
	names      = "string[] names"
	parameters = "Parameter[] parameters"
)

// Fields defines this package's types as ROS does from Iron on, in the syntax of a .msg file.
var Fields = map[string]string{
	"rcl_interfaces/msg/FloatingPointRange":   "float64 from_value\nfloat64 to_value\nfloat64 step",
	"rcl_interfaces/msg/IntegerRange":         "int64 from_value\nint64 to_value\nuint64 step",
	"rcl_interfaces/msg/ListParametersResult": names + "\nstring[] prefixes",
	"rcl_interfaces/msg/Log": "builtin_interfaces/Time stamp\nuint8 level\nstring name\nstring msg\nstring file\n" +
		"string function\nuint32 line",
	"rcl_interfaces/msg/Parameter": "string name\nParameterValue value",
	"rcl_interfaces/msg/ParameterDescriptor": "string name\nuint8 type\nstring description\nstring additional_constraints\n" +
		"bool read_only\nbool dynamic_typing\nFloatingPointRange[<=1] floating_point_range\nIntegerRange[<=1] integer_range",
	"rcl_interfaces/msg/ParameterEvent": "builtin_interfaces/Time stamp\nstring node\nParameter[] new_parameters\n" +
		"Parameter[] changed_parameters\nParameter[] deleted_parameters",
	"rcl_interfaces/msg/ParameterValue": "uint8 type\nbool bool_value\nint64 integer_value\nfloat64 double_value\n" +
		"string string_value\nbyte[] byte_array_value\nbool[] bool_array_value\nint64[] integer_array_value\n" +
		"float64[] double_array_value\nstring[] string_array_value",
	"rcl_interfaces/msg/SetParametersResult": "bool successful\nstring reason",

	"rcl_interfaces/srv/DescribeParameters_Request":       names,
	"rcl_interfaces/srv/DescribeParameters_Response":      "ParameterDescriptor[] descriptors",
	"rcl_interfaces/srv/GetParameterTypes_Request":        names,
	"rcl_interfaces/srv/GetParameterTypes_Response":       "uint8[] types",
	"rcl_interfaces/srv/GetParameters_Request":            names,
	"rcl_interfaces/srv/GetParameters_Response":           "ParameterValue[] values",
	"rcl_interfaces/srv/ListParameters_Request":           "string[] prefixes\nuint64 depth",
	"rcl_interfaces/srv/ListParameters_Response":          "ListParametersResult result",
	"rcl_interfaces/srv/SetParametersAtomically_Request":  parameters,
	"rcl_interfaces/srv/SetParametersAtomically_Response": "SetParametersResult result",
	"rcl_interfaces/srv/SetParameters_Request":            parameters,
	"rcl_interfaces/srv/SetParameters_Response":           "SetParametersResult[] results",

	"rmw_dds_common/msg/Gid":                     "char[16] data",
	"rmw_dds_common/msg/NodeEntitiesInfo":        "string<=256 node_namespace\nstring<=256 node_name\nGid[] reader_gid_seq\nGid[] writer_gid_seq",
	"rmw_dds_common/msg/ParticipantEntitiesInfo": "Gid gid\nNodeEntitiesInfo[] node_entities_info_seq",

	"std_msgs/msg/Empty":            "",
	"std_srvs/srv/Trigger_Request":  "",
	"std_srvs/srv/Trigger_Response": "bool success\nstring message",
}
