<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/phaselens/review/file">
    <comment id="smi:local/phaselens/review">
      <text>{"phaselens_review": 2}</text>
    </comment>
    <event publicID="smi:test/20200640506">
      <preferredOriginID>smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d</preferredOriginID>
      <preferredMagnitudeID>smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48</preferredMagnitudeID>
      <preferredFocalMechanismID>smi:local/phaselens/mechanism/1</preferredFocalMechanismID>
      <comment id="smi:local/phaselens/review/header">
        <text>{"phaselens_review": 2, "review_ids": ["04432a7dd457959896e8464e"], "identity": {"is": "identity", "time_ns": 1583298367250000000, "ids": ["smi:test/20200640506"], "origin": {"is": "origin", "time_ns": 1583298367250000000, "latitude": 10.0, "longitude": 20.0, "depth_km": 10.0}, "other_origins": [], "magnitude": 2.5, "region": "", "onsets": [["NEAR", "P", 1583298371410000000], ["NEAR", "S", 1583298374420000000], ["MID", "P", 1583298375070000000], ["MID", "S", 1583298380750000000], ["FAR", "P", 1583298380790000000], ["FAR", "S", 1583298390620000000]], "span_ns": [1583298347250000000, 1583298427240000000], "stations": ["XX.FAR", "XX.MID", "XX.NEAR"], "neighbours": [], "files": ["/data/event/event.xml", "/data/event/records.mseed"], "is_own": false}, "input": "a42ab3064f2bb663421d111e", "journals": {}, "written_ns": 1797847298075148896, "out_of_date": false, "preferred": {"preferred_origin_id": "smi:test/20200640506/origin", "preferred_magnitude_id": null, "preferred_focal_mechanism_id": null}, "picks": {"smi:test/20200640506/NEAR/P": 0, "smi:test/20200640506/NEAR/S": 0, "smi:test/20200640506/MID/P": 0, "smi:test/20200640506/MID/S": 0, "smi:test/20200640506/FAR/P": 0, "smi:test/20200640506/FAR/S": 0}, "changed_outside": [], "removed_outside": [], "digests": {"smi:test/20200640506/origin": "16361d8502", "smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d": "52b75633fe", "smi:local/phaselens/mechanism/1/centroid": "fe9d02d4c0", "smi:test/20200640506/magnitude": "8276029c16", "smi:local/phaselens/mechanism/1/magnitude": "b12626a168", "smi:local/phaselens/magnitude/34eabecb-7584-4ba1-9d05-80983da5011f": "e2eea86b10", "smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48": "f846a9739d", "smi:local/phaselens/magnitude/34eabecb-7584-4ba1-9d05-80983da5011f/station/0": "edb0f95a47", "smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/0": "67ef4c0dcb", "smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/1": "f65e77cbbc", "smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/2": "a0be16a9b6", "smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/3": "5e5862df95", "smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/4": "00972a6472", "smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/5": "6436641cd2", "smi:test/20200640506/NEAR/P": "b53ce6209c", "smi:test/20200640506/NEAR/S": "546af33e7d", "smi:test/20200640506/MID/P": "6fffb436b9", "smi:test/20200640506/MID/S": "a711760526", "smi:test/20200640506/FAR/P": "2efc3370ac", "smi:test/20200640506/FAR/S": "c4403b7c09", "smi:local/phaselens/amplitude/78ad785d-2421-48dc-8435-d51437270767": "c05e92006d", "smi:local/phaselens/amplitude/86a62784-081d-4fea-afcd-854769ee4cf4": "0aaccde4f9", "smi:local/phaselens/amplitude/639a8249-b3a5-4666-9e6b-57a11e371ff1": "341e5f46f6", "smi:local/phaselens/amplitude/bff07519-ce48-4e84-9c13-bbea99b86775": "4050f9acad", "smi:local/phaselens/amplitude/91d7b00e-df4d-40c6-9711-671885d584fc": "8274a6a250", "smi:local/phaselens/amplitude/ccbf9057-42af-44f2-967f-ec68a79d67e0": "4b4b9887ab", "smi:local/phaselens/amplitude/a2170c6a-5fcc-4d8b-9dad-4e4b1621e5bb": "781172d4eb", "smi:local/phaselens/mechanism/1": "24020cd7a2", "preferredOriginID": "smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d", "preferredMagnitudeID": "smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48", "preferredFocalMechanismID": "smi:local/phaselens/mechanism/1"}, "versions": [{"is": "version", "stamp": "066321f18e611e-d11731", "id": "smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d", "item": {"is": "solution", "id": "smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d", "origin": {"is": "origin", "time_ns": 1583298367261782000, "latitude": 10.0, "longitude": 20.0, "depth_km": 9.916}, "author": "analyst", "created_ns": 1797847297974481000, "quality": {"is": "quality", "model": "iasp91", "rms_s": 0.0024375333632546702, "gap_deg": 135.18752977415207, "stations": 3, "ellipse": {"is": "ellipse", "major_km": 0.0, "minor_km": 0.0, "azimuth_deg": 90.0, "time_s": 0.005960495684141638, "depth_km": 0.07883380145709552}, "shift_km": [0.0, -0.08442110936464786], "uses": [{"is": "use", "pick_id": "smi:test/20200640506/NEAR/P", "phase": "P", "residual_s": 0.0005, "weight": 1.0, "distance_deg": 0.197, "azimuth_deg": 89.98, "takeoff_deg": 114.27, "station": "NEAR", "time_ns": 1583298371410000000}, {"is": "use", "pick_id": "smi:test/20200640506/NEAR/S", "phase": "S", "residual_s": -0.0015, "weight": 0.782, "distance_deg": 0.197, "azimuth_deg": 89.98, "takeoff_deg": 114.27, "station": "NEAR", "time_ns": 1583298374420000000}, {"is": "use", "pick_id": "smi:test/20200640506/MID/P", "phase": "P", "residual_s": -0.0021, "weight": 0.747, "distance_deg": 0.39749, "azimuth_deg": 360.0, "takeoff_deg": 102.46, "station": "MID", "time_ns": 1583298375070000000}, {"is": "use", "pick_id": "smi:test/20200640506/MID/S", "phase": "S", "residual_s": 0.0062, "weight": 0.537, "distance_deg": 0.39749, "azimuth_deg": 360.0, "takeoff_deg": 102.47, "station": "MID", "time_ns": 1583298380750000000}, {"is": "use", "pick_id": "smi:test/20200640506/FAR/P", "phase": "P", "residual_s": -0.0021, "weight": 0.535, "distance_deg": 0.69984, "azimuth_deg": 224.81, "takeoff_deg": 96.92, "station": "FAR", "time_ns": 1583298380790000000}, {"is": "use", "pick_id": "smi:test/20200640506/FAR/S", "phase": "S", "residual_s": 0.0023, "weight": 0.36, "distance_deg": 0.69984, "azimuth_deg": 224.81, "takeoff_deg": 96.92, "station": "FAR", "time_ns": 1583298390620000000}], "remarks": ["With no depth phase and no near station, the depth rests on the model."], "basis": "bd9ac094486a5883ee602b6b", "model_text": "", "left_out": [], "doubt": "With no depth phase and no near station, the depth rests on the model.", "holds": ["epicentre"]}, "objection": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "066321f18fab45-d11731", "id": "smi:local/phaselens/amplitude/78ad785d-2421-48dc-8435-d51437270767", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/78ad785d-2421-48dc-8435-d51437270767", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHN"}, "time_ns": 1583298374562462000, "metres": 8.177512982640217e-08, "period_s": 0.2194, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1797847298058275000, "kind": "ML", "swing": [1583298374504200000, 0.00018799614958183678, 1583298374613910000, -0.00015218839049599623], "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "066321f18fab5e-d11731", "id": "smi:local/phaselens/amplitude/86a62784-081d-4fea-afcd-854769ee4cf4", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/86a62784-081d-4fea-afcd-854769ee4cf4", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHE"}, "time_ns": 1583298374562144000, "metres": 8.203725248780345e-08, "period_s": 0.2194, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1797847298058275000, "kind": "ML", "swing": [1583298374504388000, 0.00018768558724212503, 1583298374614063000, -0.00015358938310713728], "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "066321f18fab64-d11731", "id": "smi:local/phaselens/amplitude/639a8249-b3a5-4666-9e6b-57a11e371ff1", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/639a8249-b3a5-4666-9e6b-57a11e371ff1", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHN"}, "time_ns": 1583298380889398000, "metres": 8.180931685827801e-08, "period_s": 0.2192, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1797847298058275000, "kind": "ML", "swing": [1583298380831474000, 0.00018714167123071794, 1583298380941066000, -0.00015318508689971856], "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "066321f18fab68-d11731", "id": "smi:local/phaselens/amplitude/bff07519-ce48-4e84-9c13-bbea99b86775", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/bff07519-ce48-4e84-9c13-bbea99b86775", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHE"}, "time_ns": 1583298380889487000, "metres": 8.212627691473192e-08, "period_s": 0.2196, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1797847298058275000, "kind": "ML", "swing": [1583298380831303000, 0.00018864486110260775, 1583298380941113000, -0.00015300045086267703], "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "066321f18fab6c-d11731", "id": "smi:local/phaselens/amplitude/91d7b00e-df4d-40c6-9711-671885d584fc", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/91d7b00e-df4d-40c6-9711-671885d584fc", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHN"}, "time_ns": 1583298390763659000, "metres": 8.202689151519994e-08, "period_s": 0.2184, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1797847298058275000, "kind": "ML", "swing": [1583298390705941000, 0.00018777616595647958, 1583298390815148000, -0.00015345570274675216], "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "066321f18fab72-d11731", "id": "smi:local/phaselens/amplitude/ccbf9057-42af-44f2-967f-ec68a79d67e0", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/ccbf9057-42af-44f2-967f-ec68a79d67e0", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHE"}, "time_ns": 1583298390763643000, "metres": 8.19435651333635e-08, "period_s": 0.2183, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1797847298058275000, "kind": "ML", "swing": [1583298390706025000, 0.00018742396592026235, 1583298390815172000, -0.0001534612650345298], "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "066321f18fb992-d11731", "id": "smi:local/phaselens/magnitude/c7bcb7a4-8d48-405c-80c4-6aabecf39dd1", "item": null, "replaces": ["066321f18fab77-d11731"], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "066321f18fb9ae-d11731", "id": "smi:local/phaselens/amplitude/a2170c6a-5fcc-4d8b-9dad-4e4b1621e5bb", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/a2170c6a-5fcc-4d8b-9dad-4e4b1621e5bb", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHZ"}, "time_ns": 1583298397250000000, "metres": 25.84, "period_s": null, "automatic": false, "rejected": false, "author": "analyst", "created_ns": 1797847298061219000, "kind": "Mc", "swing": null, "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "066321f18fb9b5-d11731", "id": "smi:local/phaselens/magnitude/34eabecb-7584-4ba1-9d05-80983da5011f", "item": {"is": "magnitude", "id": "smi:local/phaselens/magnitude/34eabecb-7584-4ba1-9d05-80983da5011f", "value": 2.031, "spread": 0.0, "calibration": "-0.87 2 0.0035", "origin_id": "smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d", "stations": [{"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHZ"}, "value": 2.031, "amplitude_id": "smi:local/phaselens/amplitude/a2170c6a-5fcc-4d8b-9dad-4e4b1621e5bb"}], "author": "analyst", "created_ns": 1797847298062677000, "origin": {"is": "origin", "time_ns": 1583298367261782000, "latitude": 10.0, "longitude": 20.0, "depth_km": 9.916}, "basis": "40de901f1b0e621048d1f3ae", "kind": "Mc"}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "066321f18fb9bb-d11731", "id": "smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48", "item": {"is": "magnitude", "id": "smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48", "value": 1.747, "spread": 0.486, "calibration": "hutton-boore", "origin_id": "smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d", "stations": [{"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHN"}, "value": 1.401, "amplitude_id": "smi:local/phaselens/amplitude/78ad785d-2421-48dc-8435-d51437270767"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHE"}, "value": 1.402, "amplitude_id": "smi:local/phaselens/amplitude/86a62784-081d-4fea-afcd-854769ee4cf4"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHN"}, "value": 1.746, "amplitude_id": "smi:local/phaselens/amplitude/639a8249-b3a5-4666-9e6b-57a11e371ff1"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHE"}, "value": 1.748, "amplitude_id": "smi:local/phaselens/amplitude/bff07519-ce48-4e84-9c13-bbea99b86775"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHN"}, "value": 2.075, "amplitude_id": "smi:local/phaselens/amplitude/91d7b00e-df4d-40c6-9711-671885d584fc"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHE"}, "value": 2.074, "amplitude_id": "smi:local/phaselens/amplitude/ccbf9057-42af-44f2-967f-ec68a79d67e0"}], "author": "analyst", "created_ns": 1797847298062678000, "origin": {"is": "origin", "time_ns": 1583298367261782000, "latitude": 10.0, "longitude": 20.0, "depth_km": 9.916}, "basis": "3b6a68e81f1c51f7e578439b", "kind": "ML"}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "066321f18fc0f2-d11731", "id": "smi:local/phaselens/mechanism/1", "item": {"is": "mechanism", "id": "smi:local/phaselens/mechanism/1", "values": [1000000000000000.0, -1000000000000000.0, 0.0, 200000000000000.0, 0.0, 100000000000000.0], "author": "analyst", "created_ns": 1797847298064587000, "polarities": 0, "misfits": 0, "spread_deg": null, "origin": {"is": "origin", "time_ns": 1583298367261782000, "latitude": 10.0, "longitude": 20.0, "depth_km": 9.916}, "model": "iasp91", "basis": "", "fit": {"is": "waveform fit", "centroid": {"is": "origin", "time_ns": 1583298367261782000, "latitude": 10.0, "longitude": 20.0, "depth_km": 9.916}, "duration_s": 2.0, "has_size": true, "band_hz": [0.02, 0.08], "explained": 0.8, "used": [["XX.NEAR", "P"]], "left_out": [["XX.FAR", "SH", "it is too noisy"]], "excluded": [["XX.MID", "P"]], "gap_deg": 120.0, "depths_km": [5.0, 10.0], "misfits": [0.4, 0.2], "depth_range_km": [8.0, 12.0], "doubts": ["few stations"]}}, "replaces": [], "original": null, "earlier": [], "review": ""}]}</text>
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
        <arrival publicID="smi:local/e602b5f9-8870-442f-9576-67ae1ff466b1">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/97026440-a027-452a-b5ec-c46a6c327466">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/a91f6ba2-598f-46ec-bb73-29ffa0c30ce1">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/be2ba1b1-25a7-403f-8019-99afd9466764">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/007ec493-a9ac-4296-a889-d599eaafdf59">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/95284b94-6574-4522-a3a8-0f6261b2fc97">
          <pickID>smi:test/20200640506/FAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
      </origin>
      <origin publicID="smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d">
        <time>
          <value>2020-03-04T05:06:07.261782Z</value>
          <uncertainty>0.005960495684141638</uncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </time>
        <latitude>
          <value>10.0</value>
        </latitude>
        <longitude>
          <value>20.0</value>
        </longitude>
        <depth>
          <value>9916.0</value>
          <uncertainty>78.83380145709552</uncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </depth>
        <depthType>from location</depthType>
        <epicenterFixed>true</epicenterFixed>
        <methodID>smi:local/phaselens/locator</methodID>
        <earthModelID>smi:local/phaselens/model/iasp91</earthModelID>
        <quality>
          <associatedPhaseCount>6</associatedPhaseCount>
          <usedPhaseCount>6</usedPhaseCount>
          <usedStationCount>3</usedStationCount>
          <standardError>0.0024375333632546702</standardError>
          <azimuthalGap>135.18752977415207</azimuthalGap>
          <minimumDistance>0.197</minimumDistance>
          <maximumDistance>0.69984</maximumDistance>
        </quality>
        <type>hypocenter</type>
        <evaluationMode>manual</evaluationMode>
        <comment>
          <text>With no depth phase and no near station, the depth rests on the model.</text>
        </comment>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:37.974481Z</creationTime>
        </creationInfo>
        <arrival publicID="smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d/arrival/0">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <azimuth>89.98</azimuth>
          <distance>0.197</distance>
          <takeoffAngle>
            <value>114.27</value>
          </takeoffAngle>
          <timeResidual>0.0005</timeResidual>
          <timeWeight>1.0</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d/arrival/1">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <azimuth>89.98</azimuth>
          <distance>0.197</distance>
          <takeoffAngle>
            <value>114.27</value>
          </takeoffAngle>
          <timeResidual>-0.0015</timeResidual>
          <timeWeight>0.782</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d/arrival/2">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <azimuth>360.0</azimuth>
          <distance>0.39749</distance>
          <takeoffAngle>
            <value>102.46</value>
          </takeoffAngle>
          <timeResidual>-0.0021</timeResidual>
          <timeWeight>0.747</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d/arrival/3">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <azimuth>360.0</azimuth>
          <distance>0.39749</distance>
          <takeoffAngle>
            <value>102.47</value>
          </takeoffAngle>
          <timeResidual>0.0062</timeResidual>
          <timeWeight>0.537</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d/arrival/4">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <azimuth>224.81</azimuth>
          <distance>0.69984</distance>
          <takeoffAngle>
            <value>96.92</value>
          </takeoffAngle>
          <timeResidual>-0.0021</timeResidual>
          <timeWeight>0.535</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d/arrival/5">
          <pickID>smi:test/20200640506/FAR/S</pickID>
          <phase>S</phase>
          <azimuth>224.81</azimuth>
          <distance>0.69984</distance>
          <takeoffAngle>
            <value>96.92</value>
          </takeoffAngle>
          <timeResidual>0.0023</timeResidual>
          <timeWeight>0.36</timeWeight>
        </arrival>
      </origin>
      <origin publicID="smi:local/phaselens/mechanism/1/centroid">
        <time>
          <value>2020-03-04T05:06:07.261782Z</value>
        </time>
        <latitude>
          <value>10.0</value>
        </latitude>
        <longitude>
          <value>20.0</value>
        </longitude>
        <depth>
          <value>9916.0</value>
          <lowerUncertainty>1916.0000000000005</lowerUncertainty>
          <upperUncertainty>2083.9999999999995</upperUncertainty>
        </depth>
        <depthType>from moment tensor inversion</depthType>
        <epicenterFixed>true</epicenterFixed>
        <type>centroid</type>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:38.064587Z</creationTime>
        </creationInfo>
      </origin>
      <magnitude publicID="smi:test/20200640506/magnitude">
        <mag>
          <value>2.5</value>
        </mag>
        <type>ML</type>
      </magnitude>
      <magnitude publicID="smi:local/phaselens/mechanism/1/magnitude">
        <mag>
          <value>3.94</value>
        </mag>
        <type>Mw</type>
        <originID>smi:local/phaselens/mechanism/1/centroid</originID>
        <methodID>smi:local/phaselens/waveform-fit</methodID>
        <stationCount>1</stationCount>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:38.064587Z</creationTime>
        </creationInfo>
      </magnitude>
      <magnitude publicID="smi:local/phaselens/magnitude/34eabecb-7584-4ba1-9d05-80983da5011f">
        <mag>
          <value>2.031</value>
        </mag>
        <type>Mc</type>
        <originID>smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d</originID>
        <methodID>smi:local/phaselens/calibration/-0.87-2-0.0035</methodID>
        <stationCount>1</stationCount>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/34eabecb-7584-4ba1-9d05-80983da5011f/station/0</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>0.0</residual>
        </stationMagnitudeContribution>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:38.062677Z</creationTime>
        </creationInfo>
      </magnitude>
      <magnitude publicID="smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48">
        <mag>
          <value>1.747</value>
          <uncertainty>0.486</uncertainty>
        </mag>
        <type>ML</type>
        <originID>smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d</originID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <stationCount>3</stationCount>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/0</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>-0.346</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/1</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>-0.345</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/2</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>-0.001</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/3</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>0.001</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/4</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>0.328</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/5</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>0.327</residual>
        </stationMagnitudeContribution>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:38.062678Z</creationTime>
        </creationInfo>
      </magnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/34eabecb-7584-4ba1-9d05-80983da5011f/station/0">
        <originID>smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d</originID>
        <mag>
          <value>2.031</value>
        </mag>
        <type>Mc</type>
        <amplitudeID>smi:local/phaselens/amplitude/a2170c6a-5fcc-4d8b-9dad-4e4b1621e5bb</amplitudeID>
        <methodID>smi:local/phaselens/calibration/-0.87-2-0.0035</methodID>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/0">
        <originID>smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d</originID>
        <mag>
          <value>1.401</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/78ad785d-2421-48dc-8435-d51437270767</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/1">
        <originID>smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d</originID>
        <mag>
          <value>1.402</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/86a62784-081d-4fea-afcd-854769ee4cf4</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHE"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/2">
        <originID>smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d</originID>
        <mag>
          <value>1.746</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/639a8249-b3a5-4666-9e6b-57a11e371ff1</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/3">
        <originID>smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d</originID>
        <mag>
          <value>1.748</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/bff07519-ce48-4e84-9c13-bbea99b86775</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHE"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/4">
        <originID>smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d</originID>
        <mag>
          <value>2.075</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/91d7b00e-df4d-40c6-9711-671885d584fc</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/4adc03ba-6141-4678-ba31-52a6ea430a48/station/5">
        <originID>smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d</originID>
        <mag>
          <value>2.074</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/ccbf9057-42af-44f2-967f-ec68a79d67e0</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHE"/>
      </stationMagnitude>
      <pick publicID="smi:test/20200640506/NEAR/P">
        <time>
          <value>2020-03-04T05:06:11.410000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"/>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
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
      <pick publicID="smi:test/20200640506/FAR/S">
        <time>
          <value>2020-03-04T05:06:30.620000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"/>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <amplitude publicID="smi:local/phaselens/amplitude/78ad785d-2421-48dc-8435-d51437270767">
        <genericAmplitude>
          <value>8.177512982640217e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2194</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:14.562462Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:38.058275Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/86a62784-081d-4fea-afcd-854769ee4cf4">
        <genericAmplitude>
          <value>8.203725248780345e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2194</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:14.562144Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHE"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:38.058275Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/639a8249-b3a5-4666-9e6b-57a11e371ff1">
        <genericAmplitude>
          <value>8.180931685827801e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2192</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:20.889398Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:38.058275Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/bff07519-ce48-4e84-9c13-bbea99b86775">
        <genericAmplitude>
          <value>8.212627691473192e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2196</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:20.889487Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHE"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:38.058275Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/91d7b00e-df4d-40c6-9711-671885d584fc">
        <genericAmplitude>
          <value>8.202689151519994e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2184</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:30.763659Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:38.058275Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/ccbf9057-42af-44f2-967f-ec68a79d67e0">
        <genericAmplitude>
          <value>8.19435651333635e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2183</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:30.763643Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHE"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:38.058275Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/a2170c6a-5fcc-4d8b-9dad-4e4b1621e5bb">
        <genericAmplitude>
          <value>25.84</value>
        </genericAmplitude>
        <type>END</type>
        <category>duration</category>
        <unit>s</unit>
        <timeWindow>
          <reference>2020-03-04T05:06:37.250000Z</reference>
          <begin>25.84</begin>
          <end>0.0</end>
        </timeWindow>
        <pickID>smi:test/20200640506/NEAR/P</pickID>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"/>
        <magnitudeHint>Mc</magnitudeHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:38.061219Z</creationTime>
        </creationInfo>
      </amplitude>
      <focalMechanism publicID="smi:local/phaselens/mechanism/1">
        <triggeringOriginID>smi:local/phaselens/solution/7581f8b8-39e4-4fc7-bfb6-c0037e360b7d</triggeringOriginID>
        <azimuthalGap>120.0</azimuthalGap>
        <nodalPlanes>
          <nodalPlane1>
            <strike>
              <value>94.5</value>
            </strike>
            <dip>
              <value>50.6</value>
            </dip>
            <rake>
              <value>88.6</value>
            </rake>
          </nodalPlane1>
          <nodalPlane2>
            <strike>
              <value>276.7</value>
            </strike>
            <dip>
              <value>39.4</value>
            </dip>
            <rake>
              <value>91.7</value>
            </rake>
          </nodalPlane2>
        </nodalPlanes>
        <methodID>smi:local/phaselens/waveform-fit</methodID>
        <momentTensor publicID="smi:local/phaselens/mechanism/1/tensor">
          <derivedOriginID>smi:local/phaselens/mechanism/1/centroid</derivedOriginID>
          <dataUsed>
            <waveType>body waves</waveType>
            <stationCount>1</stationCount>
            <componentCount>1</componentCount>
            <shortestPeriod>12.5</shortestPeriod>
            <longestPeriod>50.0</longestPeriod>
          </dataUsed>
          <momentMagnitudeID>smi:local/phaselens/mechanism/1/magnitude</momentMagnitudeID>
          <scalarMoment>
            <value>1024695076595959.9</value>
          </scalarMoment>
          <tensor>
            <Mrr>
              <value>1000000000000000.0</value>
            </Mrr>
            <Mtt>
              <value>-1000000000000000.0</value>
            </Mtt>
            <Mpp>
              <value>0.0</value>
            </Mpp>
            <Mrt>
              <value>200000000000000.0</value>
            </Mrt>
            <Mrp>
              <value>0.0</value>
            </Mrp>
            <Mtp>
              <value>100000000000000.0</value>
            </Mtp>
          </tensor>
          <varianceReduction>80.0</varianceReduction>
          <doubleCouple>0.9814952232374898</doubleCouple>
          <sourceTimeFunction>
            <type>triangle</type>
            <duration>2.0</duration>
          </sourceTimeFunction>
          <methodID>smi:local/phaselens/waveform-fit</methodID>
          <category>teleseismic</category>
          <inversionType>zero trace</inversionType>
        </momentTensor>
        <evaluationMode>manual</evaluationMode>
        <comment>
          <text>Doubted: few stations.</text>
        </comment>
        <comment>
          <text>Left out: XX.FAR SH, as it is too noisy.</text>
        </comment>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-21T10:01:38.064587Z</creationTime>
        </creationInfo>
      </focalMechanism>
    </event>
  </eventParameters>
</q:quakeml>