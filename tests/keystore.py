"""Makes a DDS security keystore with openssl, laid out as `ros2 security` lays one out."""

import shutil
import subprocess

from harness import require_tool

ENCLAVE = "/swarm"
DOMAINS = "<domains><id_range><min>0</min><max>230</max></id_range></domains>"
GOVERNANCE = f"""<?xml version="1.0" encoding="UTF-8"?>
<dds><domain_access_rules><domain_rule>
  {DOMAINS}
  <allow_unauthenticated_participants>false</allow_unauthenticated_participants>
  <enable_join_access_control>true</enable_join_access_control>
  <discovery_protection_kind>ENCRYPT</discovery_protection_kind>
  <liveliness_protection_kind>ENCRYPT</liveliness_protection_kind>
  <rtps_protection_kind>SIGN</rtps_protection_kind>
  <topic_access_rules><topic_rule>
    <topic_expression>*</topic_expression>
    <enable_discovery_protection>true</enable_discovery_protection>
    <enable_liveliness_protection>true</enable_liveliness_protection>
    <enable_read_access_control>true</enable_read_access_control>
    <enable_write_access_control>true</enable_write_access_control>
    <metadata_protection_kind>ENCRYPT</metadata_protection_kind>
    <data_protection_kind>ENCRYPT</data_protection_kind>
  </topic_rule></topic_access_rules>
</domain_rule></domain_access_rules></dds>
"""
PERMISSIONS = f"""<?xml version="1.0" encoding="UTF-8"?>
<dds><permissions><grant name="swarm">
  <subject_name>CN=swarm</subject_name>
  <validity>
    <not_before>2020-01-01T00:00:00</not_before><not_after>2099-01-01T00:00:00</not_after>
  </validity>
  <allow_rule>
    {DOMAINS}
    <publish><topics><topic>*</topic></topics></publish>
    <subscribe><topics><topic>*</topic></topics></subscribe>
  </allow_rule>
  <default>DENY</default>
</grant></permissions></dds>
"""


def make_keystore(keystore):
    """Makes a new authority and one enclave, and gives the environment that enforces them."""
    program = require_tool("openssl", "openssl")
    folder = keystore / "enclaves" / ENCLAVE.lstrip("/")
    folder.mkdir(parents=True)

    def openssl(arguments, text=None):
        command = [program, *arguments.split()]
        subprocess.run(command, cwd=folder, input=text, text=True, check=True, capture_output=True)

    new_key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
    authority, secret = "identity_ca.cert.pem", "../../authority.key.pem"
    openssl(f"req -x509 {new_key} -subj /CN=authority -keyout {secret} -out {authority}")
    openssl(f"req {new_key} -subj /CN=swarm -keyout key.pem -out request.pem")
    openssl(
        f"x509 -req -in request.pem -CA {authority} -CAkey {secret} -set_serial 1 -out cert.pem"
    )
    shutil.copy(folder / authority, folder / "permissions_ca.cert.pem")
    for name, text in (("governance", GOVERNANCE), ("permissions", PERMISSIONS)):
        openssl(f"smime -sign -text -signer {authority} -inkey {secret} -out {name}.p7s", text)
    return {
        "ROS_SECURITY_ENABLE": "true",
        "ROS_SECURITY_STRATEGY": "Enforce",
        "ROS_SECURITY_KEYSTORE": str(keystore),
        "ROS_SECURITY_ENCLAVE_OVERRIDE": ENCLAVE,
    }
