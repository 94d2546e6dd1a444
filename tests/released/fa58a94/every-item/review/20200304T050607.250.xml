<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/phaselens/review/file">
    <comment id="smi:local/phaselens/review">
      <text>{"phaselens_review": 2}</text>
    </comment>
    <event publicID="smi:test/20200640506">
      <preferredOriginID>smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c</preferredOriginID>
      <preferredMagnitudeID>smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920</preferredMagnitudeID>
      <preferredFocalMechanismID>smi:local/phaselens/mechanism/2f7de67c-a5af-4679-8a92-b6f168763616</preferredFocalMechanismID>
      <comment id="smi:local/phaselens/review/header">
        <text>{"phaselens_review": 2, "review_ids": ["04432a7dd457959896e8464e"], "identity": {"is": "identity", "time_ns": 1583298367250000000, "ids": ["smi:test/20200640506"], "origin": {"is": "origin", "time_ns": 1583298367250000000, "latitude": 10.0, "longitude": 20.0, "depth_km": 10.0}, "other_origins": [], "magnitude": 2.5, "region": "", "onsets": [["NEAR", "P", 1583298371410000000], ["NEAR", "S", 1583298374420000000], ["MID", "P", 1583298375070000000], ["MID", "S", 1583298380750000000], ["FAR", "P", 1583298380790000000], ["FAR", "S", 1583298390620000000]], "span_ns": [1583298347250000000, 1583298427240000000], "stations": ["XX.FAR", "XX.MID", "XX.NEAR"], "neighbours": [], "files": ["/events/every-item/event.xml", "/events/every-item/records.mseed"], "is_own": false}, "input": "a42ab3064f2bb663421d111e", "journals": {}, "written_ns": 1797837374563937606, "out_of_date": false, "preferred": {"preferred_origin_id": "smi:test/20200640506/origin", "preferred_magnitude_id": null, "preferred_focal_mechanism_id": null}, "picks": {"smi:test/20200640506/NEAR/P": 0, "smi:test/20200640506/NEAR/S": 0, "smi:test/20200640506/MID/P": 0, "smi:test/20200640506/MID/S": 0, "smi:test/20200640506/FAR/P": 0, "smi:test/20200640506/FAR/S": 0}, "changed_outside": [], "removed_outside": [], "digests": {"smi:test/20200640506/origin": "d977b6814e", "smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c": "8a22a727c0", "smi:test/20200640506/magnitude": "8276029c16", "smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920": "8c6a674edb", "smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920/station/0": "ae5afca0ff", "smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920/station/1": "a9278c5304", "smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920/station/2": "10b307d8d6", "smi:test/20200640506/NEAR/P": "59a82f927a", "smi:test/20200640506/NEAR/S": "546af33e7d", "smi:test/20200640506/MID/P": "6fffb436b9", "smi:test/20200640506/MID/S": "a711760526", "smi:test/20200640506/FAR/P": "2efc3370ac", "smi:local/phaselens/amplitude/1bf01e64-e3de-4f78-a0aa-1e5d16a8e2b3": "5edc876b75", "smi:local/phaselens/amplitude/fb4a5ddf-c3d3-4de2-a23e-aa92d5250d29": "b4f2034ffd", "smi:local/phaselens/amplitude/08844154-5500-4cd3-8150-0c2db1b9980c": "26e38b74cf", "smi:local/phaselens/amplitude/21dd483c-c826-4354-a4a5-6265cb5aa46d": "27e2199570", "smi:local/phaselens/amplitude/e2d0f770-2bde-438e-adb1-11642c1062b1": "5c70588741", "smi:local/phaselens/amplitude/165ef7cb-f3cb-4036-8fbe-177cf33ff713": "6b42a9e673", "smi:local/phaselens/mechanism/1951bade-84e9-4010-a8fe-b9cf228b1e80": "a9a2f4ff51", "smi:local/phaselens/mechanism/2f7de67c-a5af-4679-8a92-b6f168763616": "b9a75bfb36", "smi:local/phaselens/verdict": "fc0d633de9", "preferredOriginID": "smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c", "preferredMagnitudeID": "smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920", "preferredFocalMechanismID": "smi:local/phaselens/mechanism/2f7de67c-a5af-4679-8a92-b6f168763616"}, "versions": [{"is": "version", "stamp": "06631fa211dba2-99fe14", "id": "smi:test/20200640506/NEAR/P", "item": {"is": "pick", "id": "smi:test/20200640506/NEAR/P", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHZ"}, "phase": "P", "time_ns": 1583298371450000000, "automatic": false, "status": null, "polarity": null, "onset": null, "earlier_s": null, "later_s": null, "weight": 1.0, "comment": "", "filter": "2-20 Hz", "snr": null, "author": "analyst", "created_ns": 1797837374479205000, "relative": false}, "replaces": [], "original": {"is": "pick", "id": "smi:test/20200640506/NEAR/P", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHZ"}, "phase": "P", "time_ns": 1583298371410000000, "automatic": false, "status": null, "polarity": null, "onset": null, "earlier_s": null, "later_s": null, "weight": 1.0, "comment": "", "filter": "", "snr": null, "author": "", "created_ns": null, "relative": false}, "earlier": [], "review": ""}, {"is": "version", "stamp": "06631fa211eba0-99fe14", "id": "smi:test/20200640506/FAR/S", "item": null, "replaces": [], "original": {"is": "pick", "id": "smi:test/20200640506/FAR/S", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHN"}, "phase": "S", "time_ns": 1583298390620000000, "automatic": false, "status": null, "polarity": null, "onset": null, "earlier_s": null, "later_s": null, "weight": 1.0, "comment": "", "filter": "", "snr": null, "author": "", "created_ns": null, "relative": false}, "earlier": [], "review": ""}, {"is": "version", "stamp": "06631fa2124bd4-99fe14", "id": "smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c", "item": {"is": "solution", "id": "smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c", "origin": {"is": "origin", "time_ns": 1583298367321793000, "latitude": 10.000061, "longitude": 19.997042, "depth_km": 8.699}, "author": "analyst", "created_ns": 1797837374507929000, "quality": {"is": "quality", "model": "iasp91", "rms_s": 0.013375778227840671, "gap_deg": 135.78078688824516, "stations": 3, "ellipse": {"is": "ellipse", "major_km": 4.744866369258707, "minor_km": 1.7268440605223878, "azimuth_deg": 81.96360198457717, "time_s": 0.5747257719938211, "depth_km": 14.584349685614036}, "shift_km": [0.32438338477860174, -1.3007161773698925], "uses": [{"is": "use", "pick_id": "smi:test/20200640506/NEAR/P", "phase": "P", "residual_s": 0.0104, "weight": 1.0, "distance_deg": 0.19991, "azimuth_deg": 90.0, "takeoff_deg": 111.29, "station": "NEAR", "time_ns": 1583298371450000000}, {"is": "use", "pick_id": "smi:test/20200640506/NEAR/S", "phase": "S", "residual_s": -0.0099, "weight": 0.783, "distance_deg": 0.19991, "azimuth_deg": 90.0, "takeoff_deg": 111.3, "station": "NEAR", "time_ns": 1583298374420000000}, {"is": "use", "pick_id": "smi:test/20200640506/MID/P", "phase": "P", "residual_s": -0.0187, "weight": 0.747, "distance_deg": 0.39744, "azimuth_deg": 0.42, "takeoff_deg": 100.94, "station": "MID", "time_ns": 1583298375070000000}, {"is": "use", "pick_id": "smi:test/20200640506/MID/S", "phase": "S", "residual_s": 0.021, "weight": 0.537, "distance_deg": 0.39744, "azimuth_deg": 0.42, "takeoff_deg": 100.93, "station": "MID", "time_ns": 1583298380750000000}, {"is": "use", "pick_id": "smi:test/20200640506/FAR/P", "phase": "P", "residual_s": 0.0, "weight": 0.536, "distance_deg": 0.69783, "azimuth_deg": 224.64, "takeoff_deg": 96.05, "station": "FAR", "time_ns": 1583298380790000000}], "remarks": ["With no depth phase, and no station within 22 km, the depth rests on the model."], "basis": "9db93c899190757a20afbafe", "model_text": "", "left_out": [], "doubt": ""}, "objection": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "06631fa212f7b9-99fe14", "id": "smi:local/phaselens/amplitude/1bf01e64-e3de-4f78-a0aa-1e5d16a8e2b3", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/1bf01e64-e3de-4f78-a0aa-1e5d16a8e2b3", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHN"}, "time_ns": 1583298374500000000, "metres": 8.982862289905405e-08, "period_s": 0.28, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1797837374551019000}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "06631fa212f7d7-99fe14", "id": "smi:local/phaselens/amplitude/fb4a5ddf-c3d3-4de2-a23e-aa92d5250d29", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/fb4a5ddf-c3d3-4de2-a23e-aa92d5250d29", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHE"}, "time_ns": 1583298374500000000, "metres": 8.962388164945878e-08, "period_s": 0.28, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1797837374551019000}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "06631fa212f7e0-99fe14", "id": "smi:local/phaselens/amplitude/08844154-5500-4cd3-8150-0c2db1b9980c", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/08844154-5500-4cd3-8150-0c2db1b9980c", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHN"}, "time_ns": 1583298380830000000, "metres": 8.9904327838807e-08, "period_s": 0.26, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1797837374551019000}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "06631fa212f7e6-99fe14", "id": "smi:local/phaselens/amplitude/21dd483c-c826-4354-a4a5-6265cb5aa46d", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/21dd483c-c826-4354-a4a5-6265cb5aa46d", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHE"}, "time_ns": 1583298380830000000, "metres": 9.063931149564898e-08, "period_s": 0.44, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1797837374551019000}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "06631fa212f7ec-99fe14", "id": "smi:local/phaselens/amplitude/e2d0f770-2bde-438e-adb1-11642c1062b1", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/e2d0f770-2bde-438e-adb1-11642c1062b1", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHN"}, "time_ns": 1583298390710000000, "metres": 8.972386310163598e-08, "period_s": 0.28, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1797837374551019000}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "06631fa212f7f6-99fe14", "id": "smi:local/phaselens/amplitude/165ef7cb-f3cb-4036-8fbe-177cf33ff713", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/165ef7cb-f3cb-4036-8fbe-177cf33ff713", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHE"}, "time_ns": 1583298390710000000, "metres": 8.958119136738018e-08, "period_s": 0.28, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1797837374551019000}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "06631fa212f7fd-99fe14", "id": "smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920", "item": {"is": "magnitude", "id": "smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920", "value": 1.786, "spread": 0.481, "calibration": "hutton-boore", "origin_id": "smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c", "stations": [{"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHN"}, "value": 1.437, "amplitude_id": "smi:local/phaselens/amplitude/1bf01e64-e3de-4f78-a0aa-1e5d16a8e2b3"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHN"}, "value": 1.786, "amplitude_id": "smi:local/phaselens/amplitude/08844154-5500-4cd3-8150-0c2db1b9980c"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHN"}, "value": 2.111, "amplitude_id": "smi:local/phaselens/amplitude/e2d0f770-2bde-438e-adb1-11642c1062b1"}], "author": "analyst", "created_ns": 1797837374551930000, "origin": {"is": "origin", "time_ns": 1583298367321793000, "latitude": 10.000061, "longitude": 19.997042, "depth_km": 8.699}, "basis": "61ffe9ac7e601bd336891199"}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "06631fa212fee9-99fe14", "id": "smi:local/phaselens/mechanism/1951bade-84e9-4010-a8fe-b9cf228b1e80", "item": {"is": "mechanism", "id": "smi:local/phaselens/mechanism/1951bade-84e9-4010-a8fe-b9cf228b1e80", "values": [10.0, 50.0, 80.0], "author": "analyst", "created_ns": 1797837374553791000, "polarities": 0, "misfits": 0, "spread_deg": null, "origin": null, "model": "", "basis": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "06631fa21300e9-99fe14", "id": "smi:local/phaselens/mechanism/2f7de67c-a5af-4679-8a92-b6f168763616", "item": {"is": "mechanism", "id": "smi:local/phaselens/mechanism/2f7de67c-a5af-4679-8a92-b6f168763616", "values": [1.0, -1.0, 0.0, 0.2, 0.1, 0.0], "author": "analyst", "created_ns": 1797837374554322000, "polarities": 0, "misfits": 0, "spread_deg": null, "origin": null, "model": "", "basis": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "06631fa213029c-99fe14", "id": "verdict", "item": {"is": "verdict", "status": "reviewed", "notes": "felt", "id": "verdict", "status_ns": 1797837374554756031}, "replaces": [], "original": null, "earlier": [], "review": ""}]}</text>
      </comment>
      <comment id="smi:local/phaselens/verdict">
        <text>Review: reviewed. felt</text>
      </comment>
      <origin publicID="smi:test/20200640506/origin">
        <time>
          <value>2020-03-04T05:06:07.250000Z</value>
        </time>
        <latitude>
          <value>10.0</value>
        </latitude>
        <longitude>
          <value>20.0</value>
        </longitude>
        <depth>
          <value>10000.0</value>
        </depth>
        <comment id="smi:test/20200640506/origin/out-of-date">
          <text>Out of date: its picks have changed.</text>
        </comment>
        <arrival publicID="smi:local/c2416688-fcf9-4a0d-9b33-88e5b47da701">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.04</timeResidual>
        </arrival>
        <arrival publicID="smi:local/d4e73da1-ead1-45d2-bba8-07ff491ec4a1">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/0d4e8ce0-09cd-4787-9b4f-121e1cfad29b">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/9cbe0493-0353-4a25-988e-5d4ec52e3f19">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/08bb0bf1-4f6f-4087-bbd2-8ac66d4ace9b">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
      </origin>
      <origin publicID="smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c">
        <time>
          <value>2020-03-04T05:06:07.321793Z</value>
          <uncertainty>0.5747257719938211</uncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </time>
        <latitude>
          <value>10.000061</value>
        </latitude>
        <longitude>
          <value>19.997042</value>
        </longitude>
        <depth>
          <value>8699.0</value>
          <uncertainty>14584.349685614035</uncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </depth>
        <depthType>from location</depthType>
        <methodID>smi:local/phaselens/locator</methodID>
        <earthModelID>smi:local/phaselens/model/iasp91</earthModelID>
        <quality>
          <associatedPhaseCount>5</associatedPhaseCount>
          <usedPhaseCount>5</usedPhaseCount>
          <usedStationCount>3</usedStationCount>
          <standardError>0.013375778227840671</standardError>
          <azimuthalGap>135.78078688824516</azimuthalGap>
          <minimumDistance>0.19991</minimumDistance>
          <maximumDistance>0.69783</maximumDistance>
        </quality>
        <type>hypocenter</type>
        <evaluationMode>manual</evaluationMode>
        <comment>
          <text>With no depth phase, and no station within 22 km, the depth rests on the model.</text>
        </comment>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T07:16:14.507929Z</creationTime>
        </creationInfo>
        <originUncertainty>
          <preferredDescription>uncertainty ellipse</preferredDescription>
          <minHorizontalUncertainty>1726.8440605223877</minHorizontalUncertainty>
          <maxHorizontalUncertainty>4744.866369258707</maxHorizontalUncertainty>
          <azimuthMaxHorizontalUncertainty>81.96360198457717</azimuthMaxHorizontalUncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </originUncertainty>
        <arrival publicID="smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c/arrival/0">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <azimuth>90.0</azimuth>
          <distance>0.19991</distance>
          <takeoffAngle>
            <value>111.29</value>
          </takeoffAngle>
          <timeResidual>0.0104</timeResidual>
          <timeWeight>1.0</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c/arrival/1">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <azimuth>90.0</azimuth>
          <distance>0.19991</distance>
          <takeoffAngle>
            <value>111.3</value>
          </takeoffAngle>
          <timeResidual>-0.0099</timeResidual>
          <timeWeight>0.783</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c/arrival/2">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <azimuth>0.42</azimuth>
          <distance>0.39744</distance>
          <takeoffAngle>
            <value>100.94</value>
          </takeoffAngle>
          <timeResidual>-0.0187</timeResidual>
          <timeWeight>0.747</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c/arrival/3">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <azimuth>0.42</azimuth>
          <distance>0.39744</distance>
          <takeoffAngle>
            <value>100.93</value>
          </takeoffAngle>
          <timeResidual>0.021</timeResidual>
          <timeWeight>0.537</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c/arrival/4">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <azimuth>224.64</azimuth>
          <distance>0.69783</distance>
          <takeoffAngle>
            <value>96.05</value>
          </takeoffAngle>
          <timeResidual>0.0</timeResidual>
          <timeWeight>0.536</timeWeight>
        </arrival>
      </origin>
      <magnitude publicID="smi:test/20200640506/magnitude">
        <mag>
          <value>2.5</value>
        </mag>
        <type>ML</type>
      </magnitude>
      <magnitude publicID="smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920">
        <mag>
          <value>1.786</value>
          <uncertainty>0.481</uncertainty>
        </mag>
        <type>ML</type>
        <originID>smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c</originID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <stationCount>3</stationCount>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920/station/0</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>-0.349</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920/station/1</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>0.0</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920/station/2</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>0.325</residual>
        </stationMagnitudeContribution>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T07:16:14.551930Z</creationTime>
        </creationInfo>
      </magnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920/station/0">
        <originID>smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c</originID>
        <mag>
          <value>1.437</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/1bf01e64-e3de-4f78-a0aa-1e5d16a8e2b3</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920/station/1">
        <originID>smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c</originID>
        <mag>
          <value>1.786</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/08844154-5500-4cd3-8150-0c2db1b9980c</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/0ba9477a-9ef8-4e63-8a4e-5c5ef9011920/station/2">
        <originID>smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c</originID>
        <mag>
          <value>2.111</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/e2d0f770-2bde-438e-adb1-11642c1062b1</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"/>
      </stationMagnitude>
      <pick publicID="smi:test/20200640506/NEAR/P">
        <time>
          <value>2020-03-04T05:06:11.450000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"/>
        <filterID>smi:local/phaselens/filter/2-20_Hz</filterID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T07:16:14.479205Z</creationTime>
        </creationInfo>
      </pick>
      <pick publicID="smi:test/20200640506/NEAR/S">
        <time>
          <value>2020-03-04T05:06:14.420000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"/>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/MID/P">
        <time>
          <value>2020-03-04T05:06:15.070000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHZ"/>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/MID/S">
        <time>
          <value>2020-03-04T05:06:20.750000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"/>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/FAR/P">
        <time>
          <value>2020-03-04T05:06:20.790000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHZ"/>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <amplitude publicID="smi:local/phaselens/amplitude/1bf01e64-e3de-4f78-a0aa-1e5d16a8e2b3">
        <genericAmplitude>
          <value>8.982862289905405e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.28</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:14.500000Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T07:16:14.551019Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/fb4a5ddf-c3d3-4de2-a23e-aa92d5250d29">
        <genericAmplitude>
          <value>8.962388164945878e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.28</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:14.500000Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHE"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T07:16:14.551019Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/08844154-5500-4cd3-8150-0c2db1b9980c">
        <genericAmplitude>
          <value>8.9904327838807e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.26</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:20.830000Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T07:16:14.551019Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/21dd483c-c826-4354-a4a5-6265cb5aa46d">
        <genericAmplitude>
          <value>9.063931149564898e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.44</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:20.830000Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHE"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T07:16:14.551019Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/e2d0f770-2bde-438e-adb1-11642c1062b1">
        <genericAmplitude>
          <value>8.972386310163598e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.28</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:30.710000Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T07:16:14.551019Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/165ef7cb-f3cb-4036-8fbe-177cf33ff713">
        <genericAmplitude>
          <value>8.958119136738018e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.28</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:30.710000Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHE"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T07:16:14.551019Z</creationTime>
        </creationInfo>
      </amplitude>
      <focalMechanism publicID="smi:local/phaselens/mechanism/1951bade-84e9-4010-a8fe-b9cf228b1e80">
        <nodalPlanes>
          <nodalPlane1>
            <strike>
              <value>10.0</value>
            </strike>
            <dip>
              <value>50.0</value>
            </dip>
            <rake>
              <value>80.0</value>
            </rake>
          </nodalPlane1>
          <nodalPlane2>
            <strike>
              <value>205.3</value>
            </strike>
            <dip>
              <value>41.0</value>
            </dip>
            <rake>
              <value>101.7</value>
            </rake>
          </nodalPlane2>
        </nodalPlanes>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T07:16:14.553791Z</creationTime>
        </creationInfo>
      </focalMechanism>
      <focalMechanism publicID="smi:local/phaselens/mechanism/2f7de67c-a5af-4679-8a92-b6f168763616">
        <momentTensor publicID="smi:local/phaselens/mechanism/2f7de67c-a5af-4679-8a92-b6f168763616/tensor">
          <derivedOriginID>smi:local/phaselens/solution/574e882f-a7fb-4cfe-a253-4ce0ad6e683c</derivedOriginID>
          <tensor>
            <Mrr>
              <value>1.0</value>
            </Mrr>
            <Mtt>
              <value>-1.0</value>
            </Mtt>
            <Mpp>
              <value>0.0</value>
            </Mpp>
            <Mrt>
              <value>0.2</value>
            </Mrt>
            <Mrp>
              <value>0.1</value>
            </Mrp>
            <Mtp>
              <value>0.0</value>
            </Mtp>
          </tensor>
        </momentTensor>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T07:16:14.554322Z</creationTime>
        </creationInfo>
      </focalMechanism>
    </event>
  </eventParameters>
</q:quakeml>